package app

import (
	"context"
	"encoding/json"
	"io/fs"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/db"
)

// Runs lists runs.
func (a *App) Runs(ctx context.Context, q db.RunQuery) (db.List[db.RunSummary], error) {
	return read(ctx, a.store.Runs, q)
}

// Tags lists the tags in use.
func (a *App) Tags(ctx context.Context) ([]string, error) {
	if err := MayRead(ctx); err != nil {
		return nil, err
	}
	return a.store.Tags(ctx)
}

// Run finds a run, with its progress at this moment.
func (a *App) Run(ctx context.Context, id int64) (*db.Run, error) {
	// The progress is read before the row, so a run that is still marked as running always has some.
	progress := a.queue.Progress(id)
	run, err := read(ctx, a.store.Run, id)
	switch {
	case err != nil:
		return nil, err
	case run.Status == db.Done:
		run.Progress.Fraction = 1
	case run.Status == db.Running:
		run.Progress = progress
		run.Progress.Place = 0
	case run.Status == db.Queued:
		run.Progress.Place = progress.Place
	}
	return run, nil
}

// ResultJSON gives a finished run's result as it was stored.
func (a *App) ResultJSON(ctx context.Context, run *db.Run) (json.RawMessage, error) {
	return read(ctx, a.store.Result, run)
}

// Result gives a finished run's result, following any threshold that was saved with it.
func (a *App) Result(ctx context.Context, id int64) (analysis.Result, error) {
	run, err := a.Run(ctx, id)
	if err != nil {
		return nil, err
	}
	return a.result(ctx, run)
}

func (a *App) result(ctx context.Context, run *db.Run) (analysis.Result, error) {
	stored, err := a.store.Result(ctx, run)
	if err != nil {
		return nil, err
	}
	result, err := analytics.ParseResult(stored)
	if err == nil {
		analytics.FollowThreshold(result, run.Threshold)
	}
	return result, err
}

// BundleFile opens a finished run's bundle. The caller closes it.
func (a *App) BundleFile(ctx context.Context, id int64) (*db.Run, *db.File, error) {
	run, err := a.Run(ctx, id)
	if err != nil {
		return nil, nil, err
	}
	file, err := a.store.BundleFile(run)
	return run, file, err
}

// Extras calls use with the files that are kept beside a result, such as draws and held-out predictions.
func (a *App) Extras(ctx context.Context, id int64, use func(fs.FS) error) error {
	run, err := a.Run(ctx, id)
	if err != nil {
		return err
	}
	return a.store.WithBundle(run, func(b *analytics.Bundle) error { return use(b.Extras()) })
}
