package tree

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
)

// Fitter fits a model whose first rounds do not depend on how many follow.
type Fitter func(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (*Model, error)

// Fit is the learner's [learn.Learner.Fit].
func (fit Fitter) Fit(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (learn.Model, error) {
	m, err := fit(ctx, d, p, seed)
	if err != nil {
		return nil, err
	}
	return m, nil
}

// Sweeper is the type of [learn.Learner.Sweep].
type Sweeper = func(context.Context, *learn.Data, []learn.Params, *learn.Frame, uint64) ([]learn.Predictions, []learn.Notice, error)

// Sweep serves every value of the parameter that counts rounds, from a fit of the largest.
func (fit Fitter) Sweep(name string) Sweeper {
	return func(ctx context.Context, d *learn.Data, candidates []learn.Params, test *learn.Frame, seed uint64) ([]learn.Predictions, []learn.Notice, error) {
		rounds := make([]int, len(candidates))
		for c, p := range candidates {
			rounds[c] = p.Int(name)
		}
		m, err := fit(ctx, d, candidates[0].With(name, learn.Integer(slices.Max(rounds))), seed)
		if err != nil {
			return nil, nil, err
		}
		staged, err := m.Stages(ctx, test, rounds)
		return staged, m.Notices(), err
	}
}

// Steps gives length whole numbers for a grid: first, first + step and so on, up to most.
func Steps(first, step, most, length int) []learn.Value {
	values := make([]int, length)
	for i := range values {
		values[i] = min(first+i*step, most)
	}
	return learn.Numbers(slices.Compact(values)...)
}

// Midpoint is a cut that parts low from high, even where they are adjacent or infinite.
func Midpoint(low, high float64) float64 {
	if mid := low/2 + high/2; mid > low {
		return mid
	}
	return high
}
