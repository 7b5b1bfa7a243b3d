package tune

import (
	"context"
	"slices"
	"testing"

	"github.com/foldwise/foldwise/analytics/internal/resampling"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/task"
)

// sized is a problem that only claims its size: 80 MB, with the outcome.
func sized(t *testing.T, limit float64, megabytesOfFits ...float64) *Problem {
	t.Helper()
	shape := learn.Shape{Rows: 1 << 20, Features: 9}
	splits, _, err := resampling.NewPlan(resample.Spec{}, resampling.Rows{Outcome: make([]float64, 10)}, 1)
	if err != nil {
		t.Fatal(err)
	}
	p := &Problem{Data: &learn.Data{X: &learn.Frame{Rows: shape.Rows, Features: make([]learn.Feature, shape.Features)}}, Splits: splits, memory: limit * (1 << 20)}
	for _, megabytes := range megabytesOfFits {
		learner := &learn.Learner{Cost: func(learn.Shape, learn.Params) learn.Cost { return learn.Cost{Bytes: (megabytes - 80) * (1 << 20)} }}
		p.Entries = append(p.Entries, &Entry{Recipe: workflow.Recipe{Learner: learner}, Candidates: make([]learn.Params, 1), Shape: shape})
	}
	return p
}

func TestLargeFitsTakeTurns(t *testing.T) {
	ctx := task.WithBudget(t.Context(), task.NewBudget(4))
	for _, c := range []struct {
		limit, fit float64
		atOnce     int
	}{
		{8000, 100, 4}, // the threads
		{8000, 200, 2}, // 512 MB of room
		{8000, 2000, 1},
		{400, 100, 3}, // what the limit leaves beside the table
	} {
		p := sized(t, c.limit, c.fit)
		if got, _ := p.atOnce(ctx, p.Entries...); got != c.atOnce {
			t.Errorf("%+v: %d run at once", c, got)
		}
		if got, want := p.Bytes(ctx)/(1<<20), 80+float64(c.atOnce)*c.fit; got != want {
			t.Errorf("%+v: the estimate is %v MB, want %v", c, got, want)
		}
	}
}

func TestFitsThatUseSeveralThreadsAreFewer(t *testing.T) {
	p := sized(t, 8000, 80, 80)
	p.Entries[0].Learner.Cost = func(learn.Shape, learn.Params) learn.Cost { return learn.Cost{Threads: 2} }
	for threads, want := range map[int]int{1: 1, 2: 1, 3: 2, 4: 2} {
		ctx := task.WithBudget(t.Context(), task.NewBudget(threads))
		alone, _ := p.atOnce(ctx, p.Entries[0])
		if mixed, _ := p.atOnce(ctx, p.Entries...); alone != want || mixed != threads {
			t.Errorf("on %d threads %d run at once, and %d beside another model", threads, alone, mixed)
		}
	}
}

type batchSizes []int

func (b *batchSizes) Execute(_ context.Context, batch task.Batch) error {
	*b = append(*b, len(batch.Inputs))
	return nil
}

func TestALargeModelDoesNotHoldBackSmallOnes(t *testing.T) {
	ctx, sizes := task.WithBudget(t.Context(), task.NewBudget(4)), batchSizes{}
	tasks := []Task{{Entry: 0}, {Entry: 0}, {Entry: 1}, {Entry: 2}, {Entry: 2}}
	if err := sized(t, 8000, 90, 100, 2000).Each(ctx, &sizes, tasks, nil); err != nil || !slices.Equal(sizes, batchSizes{3, 2}) {
		t.Errorf("the batches have %v tasks (%v), want 3 and 2", sizes, err)
	}
}

func TestALongGridIsServedInParts(t *testing.T) {
	p := sized(t, 8000, 100)
	e := p.Entries[0]
	e.Candidates = make([]learn.Params, 1000)
	groups := p.groups(e, stats.Sequence(1000))
	if held := 8 * len(groups[0]) * e.Shape.Rows / 5; held > 40<<20 || len(groups[0]) < 10 || !slices.Equal(slices.Concat(groups...), stats.Sequence(1000)) {
		t.Errorf("%d groups of %d candidates hold %d bytes each", len(groups), len(groups[0]), held)
	}
}
