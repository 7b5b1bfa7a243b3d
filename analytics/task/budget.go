// Package task splits work into values that any executor can run, under one budget of threads,
// with random streams that do not depend on who runs what.
package task

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// Budget is the threads that all runs share. Waiting tasks are served in order of arrival.
type Budget struct{ busy chan struct{} }

// NewBudget makes a budget. Zero threads means one for each core.
func NewBudget(threads int) *Budget {
	if threads < 1 {
		threads = runtime.GOMAXPROCS(0)
	}
	return &Budget{busy: make(chan struct{}, threads)}
}

// Size is the number of threads.
func (b *Budget) Size() int { return cap(b.busy) }

// Busy is the number of threads in use.
func (b *Budget) Busy() int { return len(b.busy) }

func (b *Budget) acquire(ctx context.Context) error {
	select {
	case b.busy <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (b *Budget) tryAcquire() bool {
	select {
	case b.busy <- struct{}{}:
		return true
	default:
		return false
	}
}

func (b *Budget) release() { <-b.busy }

type budgetKey struct{}

// WithBudget makes all work under the returned context draw on b.
func WithBudget(ctx context.Context, b *Budget) context.Context {
	return context.WithValue(ctx, budgetKey{}, b)
}

var wholeMachine = sync.OnceValue(func() *Budget { return NewBudget(0) })

func budgetOf(ctx context.Context) *Budget {
	if b, ok := ctx.Value(budgetKey{}).(*Budget); ok {
		return b
	}
	return wholeMachine()
}

// Threads is the most workers that [For] will use: the size for per-worker scratch space. No
// result may depend on it.
func Threads(ctx context.Context) int { return budgetOf(ctx).Size() }

// For calls body(worker, i) for each i below n, on the calling goroutine and on any threads that
// are, or become, spare. worker is below [Threads] and is used by one call at a time. For stops
// at the first error, panic or cancellation.
func For(ctx context.Context, n int, body func(worker, i int) error) error {
	l := &loop{n: int64(n), body: body}
	budget := budgetOf(ctx)
	var helpers sync.WaitGroup
	workers := 1
	l.work(ctx, 0, func() {
		for workers < budget.Size() && l.next.Load() < l.n && budget.tryAcquire() {
			worker := workers
			workers++
			helpers.Go(func() {
				defer budget.release()
				l.work(ctx, worker, func() {})
			})
		}
	})
	helpers.Wait()
	if err := l.failure.Load(); err != nil {
		return *err
	}
	return nil
}

type loop struct {
	n       int64
	next    atomic.Int64
	failure atomic.Pointer[error]
	body    func(worker, i int) error
}

func (l *loop) work(ctx context.Context, worker int, recruit func()) {
	err := Safely(func() error {
		for l.failure.Load() == nil {
			i := l.next.Add(1) - 1
			if i >= l.n {
				break
			}
			if err := ctx.Err(); err != nil {
				return err
			}
			recruit()
			if err := l.body(worker, int(i)); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		l.failure.CompareAndSwap(nil, &err)
	}
}

// PanicError is a panic that was turned into an error, so that it fails one piece of work.
type PanicError struct {
	Value string
	Stack []byte
}

func (e *PanicError) Error() string { return "internal error: " + e.Value }

// Safely calls f and returns any panic as a [*PanicError].
func Safely(f func() error) (err error) {
	defer func() {
		if value := recover(); value != nil {
			err = &PanicError{Value: fmt.Sprint(value), Stack: debug.Stack()}
		}
	}()
	return f()
}
