package projection

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/grids"
)

func superpc() *learn.Learner {
	l := learner("superpc", "Supervised principal components", "n.components", false, supervisedComponents)
	l.Help = "Principal component regression on only the columns that track the outcome by themselves."
	l.Cost, l.Needs.Scaled = principalCost, true
	l.Params = append(l.Params, learn.Param{
		Name: "threshold", Label: "Least score", Type: learn.NumberParam, Max: 1e6, Tuned: true, HighIsSimple: true,
		Help: "A column is kept if its own slope is at least this many standard errors, each padded by their median.",
	})
	counts := l.Grid
	l.Grid = func(d *learn.Data, length int) learn.Grid {
		grid := counts(d, length)
		grid["threshold"] = grids.Even(0.1, 0.9, length)
		return grid
	}
	return l
}

// supervisedComponents follows Bair, Hastie, Paul and Tibshirani (2006). The best column is always kept.
func supervisedComponents(ctx context.Context, c *centred, most int, p learn.Params) ([][]component, error) {
	y := c.y[0]
	scores, stdErrors := make([]float64, len(c.x)), make([]float64, len(c.x))
	for j, column := range c.x {
		if squares, product := vec.Dot(column, column), vec.Dot(column, y); squares > 0 {
			scores[j] = math.Abs(product / squares)
			stdErrors[j] = math.Sqrt(max(0, vec.Dot(y, y)-product*product/squares) / squares / float64(max(1, len(y)-2)))
		}
	}
	padding, threshold := max(stats.Median(stdErrors), 1e-300), 0.0
	for j := range scores {
		scores[j] /= stdErrors[j] + padding
		threshold = max(threshold, min(scores[j], p.Float("threshold")))
	}
	screened := *c
	screened.x = slices.Clone(c.x)
	zeros := make([]float64, len(y))
	for j, score := range scores {
		if score < threshold {
			screened.x[j] = zeros
		}
	}
	return principalComponents(ctx, &screened, most, p)
}
