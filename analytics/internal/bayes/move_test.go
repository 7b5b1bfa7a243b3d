package bayes

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"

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
	for _, stride := range []Stride{0, 0.3} {
		agree(t, func(x []float64) {
			if reverse, normal := n.Propose(rng, next, x, stride); Accept(rng, reverse+normal) {
				copy(x, next)
			}
		}, func(x []float64) { n.Draw(rng, x) })
	}
}

func TestFenceAgreesWithRejection(t *testing.T) {
	n, rng, next := correlated(t), task.Rand(2), make([]float64, 3)
	region := Region{{[]float64{1, 0, 0}, 1.5, math.Inf(1)}, {[]float64{0, 1, 1}, -2, 0}}
	var fence Constraints
	for _, stride := range []Stride{0, 0.3} {
		agree(t, func(x []float64) {
			fence.Propose(rng, next, x, n, region, stride)
			copy(x, next)
		}, func(x []float64) {
			for n.Draw(rng, x); !region.Contains(x); {
				n.Draw(rng, x)
			}
		})
	}
}

// The mean beyond a is φ(a)/(1 − Φ(a)).
func TestTruncatedNormalInTheTails(t *testing.T) {
	rng := task.Rand(3)
	for _, a := range []float64{-1, 2, 6, 30} {
		draws := make([]float64, 20_000)
		for i := range draws {
			draws[i] = -TruncatedNormal(rng, math.Inf(-1), -a)
		}
		want := math.Exp(-a*a/2) / math.Sqrt(2*math.Pi) / (math.Erfc(a/math.Sqrt2) / 2)
		if mean, sd := stats.MeanSD(draws); !scalar.EqualWithinAbs(mean, want, 0.03*sd) || slices.Min(draws) < a {
			t.Errorf("beyond %g: mean %g, want %g", a, mean, want)
		}
	}
}
