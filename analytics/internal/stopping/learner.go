package stopping

import (
	"cmp"
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/resampling"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/resample"
)

const (
	innerFolds = 5
	// enoughHeldOut is the number of held-out rows beyond which a lone fit trains no further fold.
	enoughHeldOut = 1000
)

// Complete gives an iterative learner its Fit and Sweep. A fit whose steps are not given finds them
// on folds of its own training rows, and then takes that many on all the rows.
func Complete(l *learn.Learner) *learn.Learner {
	it := l.Iterative
	l.Fit = func(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (learn.Model, error) {
		steps, err := stepsFor(ctx, it, d, p, seed)
		if err != nil {
			return nil, err
		}
		training, err := it.Start(ctx, d, p, d.X.Take([]int{}), seed)
		if err != nil {
			return nil, err
		}
		if _, err := training.Advance(ctx, steps); err != nil {
			return nil, err
		}
		return training.Model(), nil
	}
	l.Sweep = func(ctx context.Context, d *learn.Data, candidates []learn.Params, test *learn.Frame, seed uint64) ([]learn.Predictions, []learn.Notice, error) {
		training, err := it.Start(ctx, d, candidates[0], test, seed)
		if err != nil {
			return nil, nil, err
		}
		steps := make([]int, len(candidates))
		for c, p := range candidates {
			if steps[c], err = stepsFor(ctx, it, d, p, seed); err != nil {
				return nil, nil, err
			}
		}
		order := stats.Sequence(len(candidates))
		slices.SortFunc(order, func(a, b int) int { return cmp.Compare(steps[a], steps[b]) })
		out := make([]learn.Predictions, len(candidates))
		for _, c := range order {
			if out[c], err = training.Advance(ctx, steps[c]); err != nil {
				return nil, nil, err
			}
		}
		return out, nil, nil
	}
	return l
}

func stepsFor(ctx context.Context, it *learn.Iterative, d *learn.Data, p learn.Params, seed uint64) (int, error) {
	schedule := ScheduleOf(it, p)
	if schedule.First == schedule.Most || len(d.Y) < 2*innerFolds {
		return schedule.First, nil
	}
	splits, _, err := resampling.NewPlan(resample.Spec{Number: new(innerFolds)}, resampling.Rows{Outcome: d.Y, Classes: d.Classes}, seed)
	if err != nil {
		return 0, err
	}
	var folds []Fold
	for i, rows := 0, 0; i < splits.Count() && rows < enoughHeldOut; i++ {
		split := splits.Split(i)
		heldOut := d.Take(split.Test)
		training, err := it.Start(ctx, d.Take(split.Train), p, heldOut.X, seed)
		if err != nil {
			return 0, err
		}
		folds = append(folds, Fold{training, heldOut})
		rows += len(split.Test)
	}
	best, err := Run(ctx, folds, schedule)
	return best.Steps, err
}
