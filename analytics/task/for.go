package task

import (
	"context"
	"sync"
	"sync/atomic"
)

// For calls body(worker, i) for each i below n, on the calling goroutine and on any threads that
// are, or become, spare. worker is below [Threads] and is used by one call at a time. For stops
// at the first error, panic or cancellation.
func For(ctx context.Context, n int, body func(worker, i int) error) error {
	budget := budgetOf(ctx)
	l := &loop{n: int64(n), body: body, budget: budget, share: budget.shareOf(ctx), unused: 1}
	l.work(ctx, 0, func() bool {
		l.recruit(ctx)
		return true
	})
	l.helpers.Wait()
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

	budget  *Budget
	share   *share
	helpers sync.WaitGroup
	helping atomic.Int64
	unused  int // the lowest worker's number that no helper has had

	mu    sync.Mutex
	freed []int // the numbers of helpers that gave way
}

// recruit starts a helper on each spare thread, while there is work for one.
func (l *loop) recruit(ctx context.Context) {
	for int(l.helping.Load()) < l.budget.size-1 && l.next.Load() < l.n-1 && l.budget.tryAcquire(l.share) {
		worker := l.number()
		l.helping.Add(1)
		l.helpers.Go(func() { l.help(ctx, worker) })
	}
}

func (l *loop) number() (worker int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if last := len(l.freed) - 1; last >= 0 {
		worker = l.freed[last]
		l.freed = l.freed[:last]
		return worker
	}
	l.unused++
	return l.unused - 1
}

// help works until the loop ends, or until another run needs the thread more.
func (l *loop) help(ctx context.Context, worker int) {
	gaveWay := false
	l.work(ctx, worker, func() bool {
		gaveWay = l.budget.giveWay(l.share)
		return !gaveWay
	})
	if !gaveWay {
		l.budget.release(l.share)
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.freed = append(l.freed, worker)
	l.helping.Add(-1)
}

// work takes indices for as long as goOn, which it calls before each, allows.
func (l *loop) work(ctx context.Context, worker int, goOn func() bool) {
	err := Safely(func() error {
		for l.failure.Load() == nil && goOn() {
			i := l.next.Add(1) - 1
			if i >= l.n {
				break
			}
			if err := ctx.Err(); err != nil {
				return err
			}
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
