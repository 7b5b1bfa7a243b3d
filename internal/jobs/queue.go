// Package jobs is the queue of runs. The database says which runs are waiting, so they outlive
// the process; this package decides their order, runs them and reports their progress.
package jobs

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/db"
)

// The defaults of [Config].
const (
	DefaultRunning = 4
	DefaultQueued  = 200
)

// Config says what the runs may use. A zero field has its default.
type Config struct {
	// Budget is the threads that all runs share.
	Budget *task.Budget
	// Limits bound each run. Limits.Memory also bounds all the running ones together.
	Limits analysis.Limits
	// Running is the most runs at once. One person may have half of them, rounded up.
	Running int
	// Queued is the most runs that one person may have waiting.
	Queued int
	// Dispatch, if set, is called as each run starts, and may set in.Executor to have the run's
	// tasks done elsewhere. It may report through in.Progress. release is called when the run ends.
	Dispatch func(ctx context.Context, spec analysis.Spec, in *analysis.Input) (release func(), err error)
}

// Why a run's context ended.
var (
	errCancelled = errors.New("cancelled")
	errStopping  = errors.New("the server is stopping")
)

// A run may itself be what kills the server, by its memory. It is given up after this many starts in
// a row that ended so, without one task finished.
const (
	mostCrashes        = 3
	interruptedMessage = "The server was killed three times in a row during this run, so it was not taken up again. It may need more memory than the machine has."
)

var errKeepsCrashing = errors.New("the run may be what kills the server")

// Queue runs the stored runs. It is safe for concurrent use.
type Queue struct {
	store  *db.Store
	config Config
	log    *slog.Logger
	ctx    context.Context
	stop   context.CancelCauseFunc
	work   sync.WaitGroup
	adding sync.Mutex // keeps the count of a person's waiting runs true while one is stored
	tally  tally
	paces  paces

	mu   sync.Mutex
	line line
}

// Start goes on with the runs that were under way when the server last stopped, and then with the
// queued ones.
func Start(ctx context.Context, store *db.Store, config Config, log *slog.Logger) (*Queue, error) {
	if config.Budget == nil {
		config.Budget = task.NewBudget(0)
	}
	config.Limits = cmp.Or(config.Limits, analysis.DefaultLimits())
	config.Running = cmp.Or(config.Running, DefaultRunning)
	config.Queued = cmp.Or(config.Queued, DefaultQueued)
	runs, err := store.ActiveRuns(ctx)
	if err != nil {
		return nil, err
	}
	q := &Queue{store: store, config: config, log: log, line: newLine(config.Running, config.Limits.Memory)}
	if err := errors.Join(store.KeepJournals(runs), store.RequeueRuns(ctx)); err != nil {
		return nil, err
	}
	for _, run := range runs {
		q.line.waiting = append(q.line.waiting, newJob(&run))
	}
	q.ctx, q.stop = context.WithCancelCause(task.WithBudget(context.WithoutCancel(ctx), config.Budget))
	q.mu.Lock()
	defer q.mu.Unlock()
	q.startWhatFits()
	return q, nil
}

// Stop pauses the running runs, and waits for them until ctx ends. They go on at the next start.
func (q *Queue) Stop(ctx context.Context) {
	q.mu.Lock()
	q.stop(errStopping)
	q.mu.Unlock()
	stopped := make(chan struct{})
	go func() {
		q.work.Wait()
		close(stopped)
	}()
	select {
	case <-stopped:
	case <-ctx.Done():
	}
}

// Add stores a run that has passed [Queue.Check], and puts it in line.
func (q *Queue) Add(ctx context.Context, run db.Run) (*db.Run, error) {
	q.adding.Lock()
	defer q.adding.Unlock()
	q.mu.Lock()
	waiting := countOwned(q.line.waiting, run.OwnerID)
	q.mu.Unlock()
	if waiting >= q.config.Queued {
		return nil, fault.New(fault.Conflict, "You have %s waiting, which is the limit (--max-queued). Let some finish, or cancel some.", report.Count(waiting, "run"))
	}
	stored, err := q.store.AddRun(ctx, run)
	if err != nil {
		return nil, err
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	j := newJob(stored)
	j.estimate = run.EstimatedSeconds / q.paces.of(paceKeys(stored))
	q.line.waiting = append(q.line.waiting, j)
	q.startWhatFits()
	return stored, nil
}

// Cancel ends a queued or running run. It returns once the run's status says so.
func (q *Queue) Cancel(ctx context.Context, id int64) error {
	q.mu.Lock()
	waiting, running := find(q.line.waiting, id), find(q.line.running, id)
	if waiting != nil {
		q.line.waiting = without(q.line.waiting, waiting)
		q.startWhatFits()
	}
	q.mu.Unlock()
	if running != nil {
		running.cancel(errCancelled)
	}
	// The status does not wait for the fits to notice.
	return q.store.EndRun(context.WithoutCancel(ctx), id, db.Cancelled, "")
}

// Enough asks a running search to stop, and to answer from what it has.
func (q *Queue) Enough(id int64) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	j := find(q.line.running, id)
	if j == nil {
		return fault.New(fault.Conflict, "Run %d is not running, so there is nothing to stop and keep.", id)
	}
	j.sayEnough()
	return nil
}

// Progress says how far a run is, or where it stands in the line.
func (q *Queue) Progress(id int64) db.Progress {
	q.mu.Lock()
	defer q.mu.Unlock()
	if j := find(q.line.running, id); j != nil {
		return j.meter.read()
	}
	return db.Progress{Place: q.line.place(id)}
}

// Load counts the runs that are waiting and running.
func (q *Queue) Load() (waiting, running int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	return len(q.line.waiting), len(q.line.running)
}

// Budget is the threads that the runs share.
func (q *Queue) Budget() *task.Budget { return q.config.Budget }

// Memory is the bytes that the runs share.
func (q *Queue) Memory() int64 { return q.config.Limits.Memory }

// startWhatFits is called with mu held.
func (q *Queue) startWhatFits() {
	for q.ctx.Err() == nil {
		j := q.line.admit()
		if j == nil {
			return
		}
		ctx, cancel := context.WithCancelCause(q.ctx)
		j.cancel = cancel
		for _, other := range q.line.running {
			other.crowded.Store(len(q.line.running) > 1)
		}
		q.work.Go(func() {
			defer cancel(nil)
			q.execute(ctx, j)
			q.mu.Lock()
			defer q.mu.Unlock()
			q.line.running = without(q.line.running, j)
			q.startWhatFits()
		})
	}
}

func find(jobs []*job, id int64) *job {
	if i := slices.IndexFunc(jobs, func(j *job) bool { return j.id == id }); i >= 0 {
		return jobs[i]
	}
	return nil
}

func without(jobs []*job, gone *job) []*job {
	return slices.DeleteFunc(jobs, func(j *job) bool { return j == gone })
}
