package task

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
)

func TestForVisitsEachIndexOnceWithItsOwnWorker(t *testing.T) {
	ctx := WithBudget(t.Context(), NewBudget(4))
	visits, inUse := make([]int, 1000), make([]atomic.Bool, Threads(ctx))
	err := For(ctx, len(visits), func(worker, i int) error {
		if inUse[worker].Swap(true) {
			return errors.New("two calls share a worker")
		}
		visits[i]++
		inUse[worker].Store(false)
		return nil
	})
	for i, count := range visits {
		if err != nil || count != 1 {
			t.Fatalf("index %d was visited %d times: %v", i, count, err)
		}
	}
}

func TestALoneTaskGetsEveryThread(t *testing.T) {
	var together sync.WaitGroup
	together.Add(3)
	err := Here(WithBudget(t.Context(), NewBudget(3)), 1, func(ctx context.Context, _ int) error {
		return For(ctx, 3, func(int, int) error {
			together.Done()
			together.Wait() // hangs unless three run at once
			return nil
		})
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestRunsShareOneBudget(t *testing.T) {
	budget := NewBudget(3)
	ctx := WithBudget(t.Context(), budget)
	var running atomic.Int32
	var runs sync.WaitGroup
	for range 4 {
		runs.Go(func() {
			err := Here(ctx, 20, func(ctx context.Context, _ int) error {
				return For(ctx, 50, func(int, int) error {
					defer running.Add(-1)
					if running.Add(1) > 3 {
						return errors.New("over budget")
					}
					return nil
				})
			})
			if err != nil {
				t.Error(err)
			}
		})
	}
	if runs.Wait(); budget.Busy() != 0 {
		t.Errorf("%d threads were never given back", budget.Busy())
	}
}

func TestAPanicFailsOneTask(t *testing.T) {
	square := Func[int, int](func(ctx context.Context, n int, _ func(float64)) (int, error) {
		return n * n, For(ctx, 4, func(_, i int) error {
			if n == 2 && i == 3 {
				panic("bad shape")
			}
			return nil
		})
	})
	sum, panics := 0, 0
	err := square.Each(t.Context(), Local{}, []int{1, 2, 3}, nil, func(_, out int, err error) error {
		if _, ok := errors.AsType[*PanicError](err); ok {
			panics++
		}
		sum += out
		return nil
	})
	if err != nil || sum != 10 || panics != 1 {
		t.Errorf("sum %d with %d panics: %v", sum, panics, err)
	}
}

func TestCancellingStopsABatch(t *testing.T) {
	ctx, cancel := context.WithCancel(WithBudget(t.Context(), NewBudget(1)))
	started := 0
	err := Here(ctx, 100, func(context.Context, int) error {
		started++
		cancel()
		return nil
	})
	if !errors.Is(err, context.Canceled) || started != 1 {
		t.Errorf("%d tasks started: %v", started, err)
	}
}

func TestStreamsDependOnIdentityAlone(t *testing.T) {
	seen := map[uint64]bool{}
	for seed := range uint64(20) {
		for a := range 20 {
			for b := range 20 {
				seen[Rand(seed, a, b).Uint64()] = true
			}
		}
	}
	if len(seen) != 8000 || !seen[Rand(3, 4, 5).Uint64()] {
		t.Errorf("%d distinct streams of 8000, or one did not repeat", len(seen))
	}
}

func TestAtMostLeavesTheOtherThreadsSpare(t *testing.T) {
	budget := NewBudget(4)
	var running, overlaps atomic.Int32
	err := Here(AtMost(WithBudget(t.Context(), budget), 1), 5, func(ctx context.Context, _ int) error {
		overlaps.Add(running.Add(1) - 1)
		defer running.Add(-1)
		var both sync.WaitGroup // it ends only if a second thread helps
		both.Add(2)
		return For(ctx, 2, func(int, int) error {
			both.Done()
			both.Wait()
			return nil
		})
	})
	if err != nil || overlaps.Load() != 0 || budget.Busy() != 0 {
		t.Errorf("%d tasks overlapped, %d threads are still busy, and the error is %v", overlaps.Load(), budget.Busy(), err)
	}
}

func TestARunIsNotKeptWaitingByAnothersLongTasks(t *testing.T) {
	budget := NewBudget(2)
	ctx, finish := context.WithCancel(WithBudget(t.Context(), budget))
	var holding, long sync.WaitGroup
	holding.Add(2)
	long.Go(func() {
		_ = Here(AsRun(ctx), 2, func(ctx context.Context, _ int) error {
			holding.Done()
			<-ctx.Done()
			return nil
		})
	})
	holding.Wait()
	err := Here(AsRun(ctx), 100, func(context.Context, int) error { // hangs unless it overdraws
		if busy := budget.Busy(); busy != 3 {
			return fmt.Errorf("%d threads are busy", busy)
		}
		return nil
	})
	finish()
	if long.Wait(); err != nil || budget.Busy() != 0 {
		t.Errorf("%v, and %d threads were never given back", err, budget.Busy())
	}
}

func TestAHelperGivesWayAndComesBack(t *testing.T) {
	budget := NewBudget(2)
	ctx := WithBudget(t.Context(), budget)
	var helped, otherDone, helpedAgain atomic.Bool
	var long sync.WaitGroup
	long.Go(func() {
		_ = Here(AsRun(ctx), 1, func(ctx context.Context, _ int) error {
			return For(ctx, math.MaxInt, func(worker, _ int) error {
				if runtime.Gosched(); worker == 1 && helped.Swap(true) && otherDone.Load() {
					helpedAgain.Store(true)
					return errors.New("enough")
				}
				return nil
			})
		})
	})
	for !helped.Load() {
		runtime.Gosched()
	}
	// This work has no share of its own, so it cannot overdraw.
	if err := Here(ctx, 3, func(context.Context, int) error { return nil }); err != nil {
		t.Fatal(err)
	}
	otherDone.Store(true)
	if long.Wait(); !helpedAgain.Load() || budget.Busy() != 0 {
		t.Errorf("helped again: %t; threads never given back: %d", helpedAgain.Load(), budget.Busy())
	}
}
