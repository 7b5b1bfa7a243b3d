package jobs

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/internal/jobs/remote"
)

// job is a run that is waiting or running.
type job struct {
	id, owner int64
	bytes     int64
	meter     meter
	enough    chan struct{}
	sayEnough func()
	cancel    context.CancelCauseFunc // set when it starts
	// estimate is its time on one core before any correction, or 0 if it was queued before a restart.
	estimate float64
	// crowded is set if another run was under way beside it, so that its time says little of its pace.
	crowded atomic.Bool
}

func newJob(run *db.Run) *job {
	enough := make(chan struct{})
	return &job{
		id: run.ID, owner: run.OwnerID, bytes: run.EstimatedBytes,
		enough: enough, sayEnough: sync.OnceFunc(func() { close(enough) }),
	}
}

// execute does a run, and records how it ended.
func (q *Queue) execute(ctx context.Context, j *job) {
	err := task.Safely(func() error { return q.perform(ctx, j) })
	if err == nil {
		q.tally.countRun(db.Done)
		return
	}
	if errors.Is(context.Cause(ctx), errStopping) {
		return // it stays marked as running, and goes on at the next start
	}
	status, message := q.verdictOn(ctx, j, err)
	q.tally.countRun(status)
	// On a full disk even this can fail. Trying again keeps the run from looking alive for ever;
	// if the server stops first, its next start takes the run up again.
	for q.store.EndRun(context.WithoutCancel(ctx), j.id, status, message) != nil {
		select {
		case <-q.ctx.Done():
			return
		case <-time.After(time.Second):
		}
	}
}

func (q *Queue) verdictOn(ctx context.Context, j *job, err error) (db.Status, string) {
	switch {
	case errors.Is(context.Cause(ctx), errCancelled):
		return db.Cancelled, ""
	case errors.Is(err, errKeepsCrashing):
		return db.Interrupted, interruptedMessage
	}
	if known, ok := fault.As(err); ok {
		if known.Code == fault.Unavailable {
			q.log.Error("a run failed", "run", j.id, "error", err)
		}
		return db.Failed, known.Message
	}
	var stack []byte
	if panicked, ok := errors.AsType[*task.PanicError](err); ok {
		stack = panicked.Stack
	}
	q.log.Error("a run failed", "run", j.id, "error", err, "stack", string(stack))
	return db.Failed, "The run failed through a fault in Foldwise, not in your data. The server's log has the details: please report them."
}

func (q *Queue) perform(ctx context.Context, j *job) error {
	if err := q.store.StartRun(ctx, j.id); err != nil {
		return err
	}
	run, err := q.store.Run(ctx, j.id)
	if err != nil {
		return err
	}
	journal, err := q.openJournal(run)
	if err != nil {
		return err
	}
	defer closeJournal(ctx, journal)
	// This does not wait for the fits to notice, since the process may end before they do.
	defer context.AfterFunc(q.ctx, func() { journal.add(paused, taskKey{}, nil) })()
	if journal.crashes >= mostCrashes {
		return errKeepsCrashing
	}
	keys, estimate := paceKeys(run), q.ClockSeconds(j.estimate)
	j.meter.start(time.Now().Add(-journal.earlier), estimate*q.paces.of(keys))
	spec, err := analytics.ParseSpec(run.Spec)
	if err != nil {
		return err
	}
	in, notes, err := q.input(ctx, run)
	if err != nil {
		return err
	}
	in.Progress, in.Enough = j.meter.record, j.enough
	var out *analysis.Output
	err = q.withEarlier(ctx, run, &in, func() (err error) {
		out, err = q.analyse(task.AsRun(ctx), spec, in, journal)
		return err
	})
	if err != nil {
		return err
	}
	summary := out.Result.Shared()
	summary.Notes = append(notes, summary.Notes...)
	j.meter.record(analysis.Progress{Stage: "Saving"})
	if !j.crowded.Load() && !run.Continues && !closed(j.enough) {
		q.paces.learn(keys, journal.elapsed(), estimate)
	}
	return q.store.FinishRun(ctx, j.id, spec, out, journal.elapsed())
}

func closed(signal <-chan struct{}) bool {
	select {
	case <-signal:
		return true
	default:
		return false
	}
}

func (q *Queue) openJournal(run *db.Run) (*journal, error) {
	build, err := remote.Build()
	if err != nil { // without knowing the build, no earlier answer can be trusted
		build = rand.Text()
	}
	journal, err := openJournal(q.store.JournalPath(run), build)
	if err != nil {
		return nil, fmt.Errorf("%w (%w)", fault.New(fault.Unavailable, "The run could not write to the disk. Check the disk's space and permissions, and run it again."), err)
	}
	return journal, nil
}

// closeJournal keeps the file only if the run is to go on at the next start.
func closeJournal(ctx context.Context, j *journal) {
	if errors.Is(context.Cause(ctx), errStopping) {
		j.add(paused, taskKey{}, nil)
	} else {
		defer os.Remove(j.file.Name())
	}
	j.file.Close()
}

// withEarlier lends a continued run its parent's extras. If the parent has gone, the run starts
// from the beginning.
func (q *Queue) withEarlier(ctx context.Context, run *db.Run, in *analysis.Input, use func() error) error {
	if !run.Continues {
		return use()
	}
	parent, err := q.store.Run(ctx, run.ParentID)
	if fault.Is(err, fault.NotFound) {
		return use()
	} else if err != nil {
		return err
	}
	return q.store.WithBundle(parent, func(b *analytics.Bundle) error {
		in.Earlier = b.Extras()
		return use()
	})
}

func (q *Queue) analyse(ctx context.Context, spec analysis.Spec, in analysis.Input, journal *journal) (*analysis.Output, error) {
	in.Executor = task.Local{}
	if q.config.Dispatch != nil {
		release, err := q.config.Dispatch(ctx, spec, &in)
		if err != nil {
			return nil, err
		}
		defer release()
	}
	in.Executor = journalled{counted{in.Executor, &q.tally}, journal}
	return analytics.Run(ctx, spec, in)
}
