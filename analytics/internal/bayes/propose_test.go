package bayes

import (
	"math"
	"slices"
	"testing"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/task"
)

func correlated(t *testing.T) Normal {
	n := Normal{Mean: []float64{1, -1, 0.5}, Precision: Factor{3, []float64{2, 0, 0, 1, 3, 0, -0.5, 1, 1}}}
	if !n.Precision.Factorise(t.Context()) {
		t.Fatal("not positive definite")
	}
	return n
}

// agree compares the means and deviations of a chain with those of independent draws.
func agree(t *testing.T, step, independent func(x []float64)) {
	t.Helper()
	moments := func(next func([]float64)) (out []float64) {
		x, columns := []float64{2, -1, 0}, make([][]float64, 3)
		for range 60_000 {
			next(x)
			for i := range x {
				columns[i] = append(columns[i], x[i])
			}
		}
		for _, column := range columns {
			mean, sd := stats.MeanSD(column)
			out = append(out, mean, sd)
		}
		return out
	}
	if got, want := moments(step), moments(independent); !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 0.04 }) {
		t.Errorf("got %.3f, want %.3f", got, want)
	}
}

func TestProposalsLeaveTheNormalInPlace(t *testing.T) {
	n, rng, next := correlated(t), task.Rand(1), make([]float64, 3)
	for _, stepScale := range []StepScale{0, 0.3} {
		agree(t, func(x []float64) {
			if reverse, normal := n.Propose(rng, next, x, stepScale); Accept(rng, reverse+normal) {
				copy(x, next)
			}
		}, func(x []float64) { n.Draw(rng, x) })
	}
}

func TestConstraintsAgreeWithRejection(t *testing.T) {
	n, rng, next := correlated(t), task.Rand(2), make([]float64, 3)
	region := Region{{[]float64{1, 0, 0}, 1.5, math.Inf(1)}, {[]float64{0, 1, 1}, -2, 0}}
	var constraints Constraints
	for _, stepScale := range []StepScale{0, 0.3} {
		agree(t, func(x []float64) {
			constraints.Propose(rng, next, x, n, region, stepScale)
			copy(x, next)
		}, func(x []float64) {
			for n.Draw(rng, x); !region.Contains(x); {
				n.Draw(rng, x)
			}
		})
	}
}
