package affine

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// Search gives each candidate's model from work that they share.
type Search func(ctx context.Context, d *learn.Data, candidates []learn.Params) ([]learn.Model, error)

// Sweeping gives a learner a Fit and a Sweep that agree, as both come from one search.
func Sweeping(l *learn.Learner, search Search) *learn.Learner {
	l.Fit = func(ctx context.Context, d *learn.Data, p learn.Params, _ uint64) (learn.Model, error) {
		models, err := search(ctx, d, []learn.Params{p})
		if err != nil {
			return nil, err
		}
		return models[0], nil
	}
	l.Sweep = func(ctx context.Context, d *learn.Data, candidates []learn.Params, test *learn.Frame, _ uint64) ([]learn.Predictions, []learn.Notice, error) {
		models, err := search(ctx, d, candidates)
		if err != nil {
			return nil, nil, err
		}
		out := make([]learn.Predictions, len(models))
		var notices []learn.Notice
		for _, m := range models {
			if noticer, ok := m.(learn.Noticer); ok && notices == nil {
				notices = noticer.Notices()
			}
		}
		return out, notices, task.For(ctx, len(models), func(_, i int) (err error) {
			out[i], err = models[i].Predict(ctx, test)
			return err
		})
	}
	return l
}

// Largest is the candidates' largest value of a whole-number parameter.
func Largest(candidates []learn.Params, name string) int {
	largest := 0
	for _, p := range candidates {
		largest = max(largest, p.Int(name))
	}
	return largest
}

// Counts spreads up to length whole numbers over 1 to most, closer together at the low end, where
// one more makes the most difference.
func Counts(most, length int) []learn.Value {
	counts := make([]int, length)
	for i := range counts {
		share := math.Pow(float64(i+1)/float64(length), 1.5)
		counts[i] = max(1, min(most, max(i+1, int(math.Round(share*float64(most))))))
	}
	return learn.Numbers(slices.Compact(counts)...)
}
