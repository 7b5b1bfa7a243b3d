package task

import (
	"cmp"
	"context"
	"sync"

	"golang.org/x/sync/semaphore"
)

// Runner does one encoded task of a run. It may report how far it is, from 0 to 1.
type Runner func(ctx context.Context, input []byte, progress func(fraction float64)) ([]byte, error)

// Batch is independent tasks of one run, in the order in which they should start.
type Batch struct {
	Inputs [][]byte
	// Run does a task in this process. A remote executor ignores it: its workers rebuild the
	// same runner from the run's spec and data.
	Run Runner
	// Progress, if set, hears how far task i is.
	Progress func(i int, fraction float64)
	// Done receives each task's output or failure, once. Returning an error ends the batch.
	Done func(i int, output []byte, err error) error
}

// Executor runs batches. Execute returns when every task is done, ctx ends or Done fails. It
// never calls Progress or Done concurrently, nor after it has returned.
type Executor interface {
	Execute(ctx context.Context, batch Batch) error
}

// Local runs tasks in this process, each on a thread of the context's budget. Tasks must not
// execute batches of their own: inside a task, use [For].
type Local struct{}

type atMostKey struct{}

// AtMost makes [Local] run no more than n tasks of a batch at once, for tasks that are large in
// memory. The other threads stay spare for [For].
func AtMost(ctx context.Context, n int) context.Context {
	return context.WithValue(ctx, atMostKey{}, max(1, n))
}

// Execute implements [Executor].
func (Local) Execute(ctx context.Context, batch Batch) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	budget := budgetOf(ctx)
	share := budget.shareOf(ctx)
	var running sync.WaitGroup
	var reporting sync.Mutex
	atOnce, _ := ctx.Value(atMostKey{}).(int)
	places := semaphore.NewWeighted(int64(cmp.Or(atOnce, budget.Size())))

	for i, input := range batch.Inputs {
		if ctx.Err() != nil || places.Acquire(ctx, 1) != nil || budget.acquire(ctx, share) != nil {
			break
		}
		progress := func(fraction float64) {
			if batch.Progress != nil {
				reporting.Lock()
				defer reporting.Unlock()
				batch.Progress(i, fraction)
			}
		}
		running.Go(func() {
			defer places.Release(1)
			defer budget.release(share)
			var output []byte
			failure := Safely(func() (err error) {
				output, err = batch.Run(ctx, input, progress)
				return err
			})
			reporting.Lock()
			defer reporting.Unlock()
			if ctx.Err() != nil {
				return
			}
			if err := Safely(func() error { return batch.Done(i, output, failure) }); err != nil {
				stop(err)
			}
		})
	}
	running.Wait()
	return context.Cause(ctx)
}

// Here calls f for each i below n as tasks in this process, for work whose product cannot travel,
// such as a model. It stops at the first error.
func Here(ctx context.Context, n int, f func(ctx context.Context, i int) error) error {
	inputs := make([]int, n)
	for i := range inputs {
		inputs[i] = i
	}
	each := Func[int, bool](func(ctx context.Context, i int, _ func(float64)) (bool, error) { return true, f(ctx, i) })
	return each.Each(ctx, Local{}, inputs, nil, func(_ int, _ bool, err error) error { return err })
}
