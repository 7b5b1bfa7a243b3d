// Package task splits work into values that any executor can run, under one budget of threads,
// with random streams that do not depend on who runs what.
package task

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// Budget is the threads that all runs share. A free thread goes to the waiting run that holds fewest,
// and among equals to the one that has waited longest.
type Budget struct {
	size int
	// contended is set while a run waits or the budget is overdrawn, so that [For] can check cheaply.
	contended atomic.Bool

	mu      sync.Mutex
	busy    int
	waiting []*waiter
	common  share // of all work that has no share of its own
}

// share counts one run's threads. The budget's lock guards it.
type share struct {
	held int
	// starved is set once the run has had to overdraw, until it next gets a thread in turn.
	starved bool
}

type waiter struct {
	*share
	granted chan struct{}
}

// patience is how long a run with a share of its own goes without any thread before it overdraws.
const patience = 250 * time.Millisecond

// NewBudget makes a budget. Zero threads means one for each core.
func NewBudget(threads int) *Budget {
	if threads < 1 {
		threads = runtime.GOMAXPROCS(0)
	}
	return &Budget{size: threads}
}

// Size is the number of threads.
func (b *Budget) Size() int { return b.size }

// Busy is the number of threads in use. It exceeds [Budget.Size] while a run overdraws; see [AsRun].
func (b *Budget) Busy() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.busy
}

type shareKey struct{}

// AsRun gives the work under the returned context a fair share of its budget. A task cannot be paused,
// so if other runs' long tasks hold every thread, this run gets one beyond the budget rather than wait
// for them. The next threads to come free pay that back.
func AsRun(ctx context.Context) context.Context {
	return context.WithValue(ctx, shareKey{}, &runShare{budget: budgetOf(ctx)})
}

type runShare struct {
	share
	budget *Budget
}

func (b *Budget) shareOf(ctx context.Context) *share {
	if run, ok := ctx.Value(shareKey{}).(*runShare); ok && run.budget == b {
		return &run.share
	}
	return &b.common
}

// locked calls change with the lock held, and then hands out any threads that are free, and one
// more to each starved run that has none.
func (b *Budget) locked(change func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	change()
	for b.busy < b.size && len(b.waiting) > 0 {
		next := slices.MinFunc(b.waiting, func(x, y *waiter) int { return x.held - y.held })
		next.starved = false
		b.grant(next)
	}
	for _, w := range slices.Backward(b.waiting) {
		if w.starved && w.held == 0 {
			b.grant(w)
		}
	}
	b.contended.Store(b.busy > b.size || len(b.waiting) > 0)
}

func (b *Budget) grant(w *waiter) {
	if b.withdraw(w) {
		b.busy++
		w.held++
		close(w.granted)
	}
}

// withdraw takes w out of the line, and reports whether it was still there.
func (b *Budget) withdraw(w *waiter) bool {
	i := slices.Index(b.waiting, w)
	if i >= 0 {
		b.waiting = slices.Delete(b.waiting, i, i+1)
	}
	return i >= 0
}

func (b *Budget) acquire(ctx context.Context, s *share) error {
	w := &waiter{share: s, granted: make(chan struct{})}
	b.locked(func() { b.waiting = append(b.waiting, w) })
	for {
		var impatient <-chan time.Time
		if s != &b.common {
			impatient = time.After(patience)
		}
		select {
		case <-w.granted:
			return nil
		case <-impatient:
			b.locked(func() { s.starved = s.starved || s.held == 0 })
		case <-ctx.Done():
			waited := false
			if b.locked(func() { waited = b.withdraw(w) }); !waited {
				b.release(s)
			}
			return ctx.Err()
		}
	}
}

func (b *Budget) tryAcquire(s *share) (acquired bool) {
	if b.contended.Load() {
		return false
	}
	b.locked(func() {
		if acquired = b.busy < b.size; acquired {
			b.busy++
			s.held++
		}
	})
	return acquired
}

func (b *Budget) release(s *share) {
	b.locked(func() {
		b.busy--
		s.held--
	})
}

// giveWay releases a helper's thread if the budget is overdrawn, or another run waits that holds
// fewer. It reports whether it did.
func (b *Budget) giveWay(s *share) (gave bool) {
	if !b.contended.Load() {
		return false
	}
	b.locked(func() {
		gave = b.busy > b.size || slices.ContainsFunc(b.waiting, func(w *waiter) bool { return w.held < s.held-1 || w.held == 0 })
		if gave {
			b.busy--
			s.held--
		}
	})
	return gave
}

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
