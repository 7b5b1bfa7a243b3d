package twosample

import (
	"math"
	"slices"
	"testing"

	"github.com/foldwise/foldwise/analytics/task"
)

func near(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s is %.6g, want %.6g", what, got, want)
	}
}

func TestSharesHaveNewcombesPublishedLimits(t *testing.T) {
	// Newcombe (1998), table II, method 10: events and rows of each group, then the limits.
	for _, c := range [][6]float64{{56, 70, 48, 80, 0.0524, 0.3339}, {0, 10, 0, 20, -0.1611, 0.2775}} {
		e := ShareDifference(Moments{Mean: c[0] / c[1], Effective: c[1]}, Moments{Mean: c[2] / c[3], Effective: c[3]})
		near(t, "the lower limit", e.Value-e.Below, c[4], 1e-4)
		near(t, "the upper limit", e.Value+e.Above, c[5], 1e-4)
	}
}

func TestUsingEveryRowTwiceAddsNoConfidence(t *testing.T) {
	g, y := Groups{[]int32{0, 1, 2}, []int32{3, 4, 5}}, []float64{1, 4, 9, 0, 2, 3}
	once, twice := MeanDifference(g.Describe(y, slices.Repeat([]int32{1}, 6))), MeanDifference(g.Describe(y, slices.Repeat([]int32{2}, 6)))
	near(t, "the interval's reach", twice.Above, once.Above, 1e-12)
}

func TestPoolingAddsTheSpreadToTheSamplingError(t *testing.T) {
	e := Pool([]Estimate{{1, 3, 3}, {2, 3, 3}, {3, 3, 3}})
	near(t, "the estimate", e.Value, 2, 0)
	near(t, "the reach, with R's qt(0.975, 2)", e.Above, math.Sqrt(9+4.302653*4.302653*4/3), 1e-5)
}

// Large groups are not drawn row by row. Their p-values are checked against the limits at 5%.
func TestTheBootstrapOfLargeGroupsAgreesWithTheory(t *testing.T) {
	const rows = 20_000
	var g Groups
	smooth, flag := make([]float64, rows), make([]float64, rows)
	for row := range int32(rows) {
		if smooth[row], flag[row] = float64(row), float64(row%2); row < rows/4 {
			g.Treated = append(g.Treated, row)
		} else {
			g.Controls = append(g.Controls, row)
		}
	}
	p := func(values []float64, scaledKS float64) float64 {
		a, b := len(g.Treated), len(g.Controls)
		null := g.SortedRows(values, Order(values)).Bootstrap(slices.Repeat([]int32{1}, rows), a, b, task.Rand(1))
		return null.P(scaledKS/scaled(1, a, b), a, b)
	}
	near(t, "p at Kolmogorov's critical value", p(smooth, 1.358), 0.05, 0.02)
	near(t, "p at the normal critical value for two shares of a half", p(flag, 1.96/2), 0.05, 0.02)
}
