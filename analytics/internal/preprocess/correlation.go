package preprocess

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// correlations works out each absolute correlation when asked, so that memory stays linear in
// the columns.
type correlations struct {
	unit       [][]float64 // centred, of length 1; zeros for a constant
	incomplete []bool
}

func newCorrelations(columns [][]float64) *correlations {
	c := &correlations{unit: make([][]float64, len(columns)), incomplete: make([]bool, len(columns))}
	for k, column := range columns {
		c.unit[k] = make([]float64, len(column))
		if mean, sd := stats.MeanSD(column); sd > 0 {
			length := sd * math.Sqrt(float64(len(column)-1))
			for i, x := range column {
				c.unit[k][i] = (x - mean) / length
			}
		}
		c.incomplete[k] = hasMissing(c.unit[k])
	}
	return c
}

// between uses the rows where both columns have a value. An undefined correlation counts as 0.
func (c *correlations) between(i, j int) float64 {
	if !c.incomplete[i] && !c.incomplete[j] {
		return min(1, math.Abs(vec.Dot(c.unit[i], c.unit[j])))
	}
	var n, sx, sy, sxx, syy, sxy float64
	for row, x := range c.unit[i] {
		if y := c.unit[j][row]; !math.IsNaN(x + y) {
			n, sx, sy, sxx, syy, sxy = n+1, sx+x, sy+y, sxx+x*x, syy+y*y, sxy+x*y
		}
	}
	vx, vy := sxx-sx*sx/n, syy-sy*sy/n
	if n < 3 || vx <= 1e-12*sxx || vy <= 1e-12*syy {
		return 0
	}
	return min(1, math.Abs(sxy-sx*sy/n)/math.Sqrt(vx*vy))
}

func (f *fitter) correlated(ctx context.Context, o learn.Params) (stage, error) {
	features := numericFeatures(f.x)
	c := newCorrelations(columnsOf(f.x, features))
	totals, greatest := make([]float64, len(features)), make([]float64, len(features))
	err := task.For(ctx, len(features), func(_, i int) error {
		for j := range features {
			if j != i {
				r := c.between(i, j)
				totals[i], greatest[i] = totals[i]+r, max(greatest[i], r)
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	cutoff := o.Float("cutoff")
	suspects := slices.DeleteFunc(stats.Sequence(len(features)), func(i int) bool { return greatest[i] <= cutoff })
	prune := c.pruneAtOnce
	if o.Bool("exact") || !o.Has("exact") && len(features) < 100 {
		prune = c.pruneInTurn
	}
	marked, err := prune(ctx, suspects, totals, cutoff)
	if err != nil {
		return nil, err
	}
	return f.remove("corr", "strongly correlated with others", features, marked)
}

// pruneAtOnce marks, of each pair above the cutoff, the column with the larger total of absolute
// correlations, or the earlier one in a tie.
func (c *correlations) pruneAtOnce(ctx context.Context, suspects []int, totals []float64, cutoff float64) ([]bool, error) {
	const tie = 1e-11
	marked := make([]bool, len(totals))
	return marked, task.For(ctx, len(suspects), func(_, k int) error {
		i := suspects[k]
		marked[i] = slices.ContainsFunc(suspects, func(j int) bool {
			lead := totals[i] - totals[j] // copies of a column tie, but for rounding
			return (lead > tie || lead >= -tie && i < j) && c.between(i, j) > cutoff
		})
		return nil
	})
}

// pruneInTurn visits pairs from the most correlated column down. As caret does, it removes the
// first of a pair if its mean correlation with the columns that are left exceeds the mean of all
// their correlations but the second's, and otherwise the second.
func (c *correlations) pruneInTurn(ctx context.Context, suspects []int, totals []float64, cutoff float64) ([]bool, error) {
	marked, others, all := make([]bool, len(totals)), float64(len(totals)-1), floats.Sum(totals)
	slices.SortStableFunc(suspects, func(i, j int) int { return cmp.Compare(totals[j], totals[i]) })
	for k, i := range suspects {
		for _, j := range suspects[k+1:] {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if marked[i] || marked[j] || c.between(i, j) <= cutoff {
				continue
			}
			loser := j
			if totals[i] > (all-totals[j])/others {
				loser = i
			}
			marked[loser], others, all = true, others-1, all-2*totals[loser]
			for _, other := range suspects {
				totals[other] -= c.between(loser, other)
			}
		}
	}
	return marked, nil
}
