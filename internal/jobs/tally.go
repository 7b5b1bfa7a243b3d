package jobs

import (
	"context"
	"maps"
	"sync"

	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/db"
)

// Tally counts what the queue has done since it started.
type Tally struct {
	Runs map[db.Status]int64 // those that started, by how they ended
	// A fit is one task: a model's candidates on one split, or a stretch of one chain.
	Fits, FailedFits int64
}

type tally struct {
	mu sync.Mutex
	Tally
}

// Tally gives the counts so far.
func (q *Queue) Tally() Tally {
	q.tally.mu.Lock()
	defer q.tally.mu.Unlock()
	counts := q.tally.Tally
	counts.Runs = maps.Clone(counts.Runs)
	return counts
}

func (t *tally) countRun(status db.Status) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.Runs == nil {
		t.Runs = map[db.Status]int64{}
	}
	t.Runs[status]++
}

func (t *tally) countFit(failure error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if failure != nil {
		t.FailedFits++
	} else {
		t.Fits++
	}
}

// counted is an executor that counts another's tasks, wherever they are done.
type counted struct {
	task.Executor
	tally *tally
}

func (c counted) Execute(ctx context.Context, batch task.Batch) error {
	done := batch.Done
	batch.Done = func(i int, output []byte, failure error) error {
		c.tally.countFit(failure)
		return done(i, output, failure)
	}
	return c.Executor.Execute(ctx, batch)
}
