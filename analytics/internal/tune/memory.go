package tune

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/task"
)

// Fits that run side by side may take tableCopies times the table's memory, or leastRoom if that
// is more. Past that they take turns, and each spreads over the threads by itself.
const (
	tableCopies = 3
	leastRoom   = 512 << 20
)

func (p *Problem) cells() int { return p.Data.X.Rows * (len(p.Data.X.Features) + 1) }

// atOnce is how many fits of the largest of the entries may run side by side.
func (p *Problem) atOnce(ctx context.Context, entries ...*Entry) (fits int, each float64) {
	fill := 1 // fits that it takes to keep every thread busy
	for _, e := range entries {
		cost := e.Cost(nil)
		threads := max(1, cost.Threads)
		each, fill = max(each, cost.Bytes), max(fill, (task.Threads(ctx)+threads-1)/threads)
	}
	table := 8 * float64(p.cells())
	room := max(tableCopies*table, leastRoom)
	if p.memory > 0 {
		room = min(room, p.memory-table)
	}
	return int(max(1, min(room/each, float64(fill)))), each
}

// Sparing gives a context in which no more tasks run at once than there is room for, if each
// holds one fit.
func (p *Problem) Sparing(ctx context.Context) context.Context {
	fits, _ := p.atOnce(ctx, p.Entries...)
	return task.AtMost(ctx, fits)
}

// Bytes estimates the peak memory of the table and of the fits that run side by side.
func (p *Problem) Bytes(ctx context.Context) (peak float64) {
	for _, e := range p.Entries {
		fits, each := p.atOnce(ctx, e)
		peak = max(peak, float64(fits)*each)
	}
	return peak + 8*float64(p.cells())
}

// Each does tasks in order, with as many at once as there is room for.
func (p *Problem) Each(ctx context.Context, exec task.Executor, tasks []Task, done func(Task, Answer, error)) error {
	room := make([]int, len(p.Entries))
	for e, entry := range p.Entries {
		room[e], _ = p.atOnce(ctx, entry)
	}
	for len(tasks) > 0 {
		alike, fits := tasks, room[tasks[0].Entry]
		if end := slices.IndexFunc(tasks, func(t Task) bool { return room[t.Entry] != fits }); end >= 0 {
			alike = tasks[:end]
		}
		err := p.Func().Each(task.AtMost(ctx, fits), exec, alike, nil, func(i int, answer Answer, failure error) error {
			done(alike[i], answer, failure)
			return nil
		})
		if err != nil {
			return err
		}
		tasks = tasks[len(alike):]
	}
	return nil
}

// mostServed is how many candidates one fit may serve, so that their predictions take no more
// memory than half the table, however long the grid. It takes a fifth of the rows to be held out.
func (p *Problem) mostServed(e *Entry) int {
	const least = 10
	if p.Splits.Method() == resample.OutOfBag { // such predictions take a fit each
		return 1
	}
	return max(least, max(keptCells, p.cells()/2)/(1+e.Shape.Rows*e.Shape.Width()/5))
}

// Take gives an entry some rows, in rising order, to fit or predict. It copies on spare threads,
// and only what it must.
func (p *Problem) Take(ctx context.Context, e *Entry, rows []int) *learn.Data {
	d := p.Data.With(&learn.Frame{}).Take(rows)
	if e.Learner.Method == workflow.Baseline {
		return d
	}
	d.X.Features = slices.Clone(p.Data.X.Features)
	// Only cancelling can stop the copy, and it is too short to be worth stopping.
	_ = task.For(context.WithoutCancel(ctx), len(d.X.Features), func(_, j int) error {
		d.X.Features[j].Values = stats.Share(d.X.Features[j].Values, rows)
		return nil
	})
	return d
}
