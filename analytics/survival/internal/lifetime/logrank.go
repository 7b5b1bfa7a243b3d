package lifetime

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// singular is the share of a diagonal element below which a pivot is taken for zero.
const singular = 1e-10

// Test is a statistic that is chi-squared under its null hypothesis.
type Test struct {
	ChiSquared float64
	DF         int
}

// P is the test's p-value, or NaN without a degree of freedom.
func (t Test) P() float64 {
	if t.DF == 0 || math.IsNaN(t.ChiSquared) {
		return math.NaN()
	}
	return distuv.ChiSquared{K: float64(t.DF)}.Survival(t.ChiSquared)
}

// scoreTest is u'V⁻u on the rank of V, which it overwrites.
func scoreTest(ctx context.Context, u []float64, v vec.Matrix) (Test, error) {
	factor, err := linalg.Factorise(ctx, v, singular)
	if err != nil {
		return Test{}, err
	}
	solved := slices.Clone(u)
	factor.Solve(solved)
	return Test{ChiSquared: max(0, floats.Dot(u, solved)), DF: factor.Rank()}, nil
}

// LogRank tests whether groups share one survival curve (Mantel 1966). At each time of d events
// among n rows, a group with the share p of the rows expects d·p of them, with the hypergeometric
// covariance d·(n − d)/(n − 1)·(diag(p) − pp').
func LogRank(ctx context.Context, s Sample, group []int, groups int) (Test, error) {
	atRisk, excess := make([]float64, groups), make([]float64, groups)
	for _, g := range group {
		atRisk[g]++
	}
	variance := vec.NewSquare(groups)
	for from, to := range s.ties() {
		n, d := float64(s.Len()-from), float64(s.eventsIn(from, to))
		for a := 0; a < groups && d > 0; a++ {
			excess[a] -= d * atRisk[a] / n
			weight := d * (n - d) / max(1, n-1) * atRisk[a] / n
			for b := range a {
				variance.Row(a)[b] -= weight * atRisk[b] / n
			}
			variance.Row(a)[a] += weight * (1 - atRisk[a]/n)
		}
		for i := from; i < to; i++ {
			if atRisk[group[i]]--; s.Event[i] {
				excess[group[i]]++
			}
		}
	}
	return scoreTest(ctx, excess, variance)
}
