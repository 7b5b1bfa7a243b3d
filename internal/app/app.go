// Package app holds the actions that the pages and the API share. Every action takes its user from the
// context, and checks their rights itself. It takes and returns plain values, and knows neither HTTP
// nor views.
package app

import (
	"cmp"

	"golang.org/x/sync/semaphore"

	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/internal/cache"
	"github.com/foldwise/foldwise/internal/jobs"
	"github.com/foldwise/foldwise/internal/jobs/remote"
)

// Config is what the actions need to know of the server.
type Config struct {
	Limits table.Limits
	// Workers is nil if the server does all its own work.
	Workers *remote.Pool
}

// App is the application's actions.
type App struct {
	store  *db.Store
	queue  *jobs.Queue
	config Config
	// reading weighs the files that are being read, so that many large uploads at once wait their
	// turn and do not exhaust memory.
	reading *semaphore.Weighted
	held    heldFiles
	// predicting does the same for rows that are being predicted, within predictionMemory.
	predicting       *semaphore.Weighted
	predictionMemory int64
	traffic          traffic
	rules            *cache.Cache
}

// New makes the application.
func New(store *db.Store, queue *jobs.Queue, config Config) *App {
	config.Limits.Bytes = cmp.Or(config.Limits.Bytes, table.DefaultLimits().Bytes)
	config.Limits.Columns = cmp.Or(config.Limits.Columns, table.DefaultLimits().Columns)
	memory := queue.Memory() / 4
	return &App{
		store: store, queue: queue, config: config, reading: semaphore.NewWeighted(2 * config.Limits.Bytes),
		predicting: semaphore.NewWeighted(memory), predictionMemory: memory, rules: cache.New(keptRules),
	}
}

// Limits are those on an uploaded file.
func (a *App) Limits() table.Limits { return a.config.Limits }
