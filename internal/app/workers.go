package app

import (
	"context"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/internal/jobs/remote"
)

// Load is how busy the server and its workers are.
type Load struct {
	Waiting, Running int            // runs
	Threads, Busy    int            // the server's own
	Pool             *remote.Status // nil without NATS
}

// Load is for admins.
func (a *App) Load(ctx context.Context) (Load, error) {
	if err := MayManage(ctx); err != nil {
		return Load{}, err
	}
	load := Load{Threads: a.queue.Budget().Size(), Busy: a.queue.Budget().Busy()}
	load.Waiting, load.Running = a.queue.Load()
	if a.config.Workers != nil {
		load.Pool = new(a.config.Workers.Status())
	}
	return load, nil
}

// ClockSeconds is how long a checked run should take, once it has started.
func (a *App) ClockSeconds(found *analysis.Preflight) float64 {
	return a.queue.ClockSeconds(found.Seconds)
}
