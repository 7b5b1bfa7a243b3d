package preprocess_test

import (
	"math"
	"testing"

	"github.com/foldwise/foldwise/analytics/internal/preprocess"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/learn"
)

// A kernel density estimate keeps the mean, and has the rows' variance plus the squared bandwidth.
func TestROSEHasTheVarianceOfItsKernelEstimate(t *testing.T) {
	const rows, rare = 40_000, 4
	// The rare class has −1, 1, −1, 1: a variance of 1 as a population, and 4/3 as a sample.
	d := &learn.Data{Classes: 2, Y: simulate(rows, func(i int) float64 { return float64(min(1, i/rare)) })}
	d.X = frameOf(number("x", simulate(rows, func(i int) float64 { return float64(i%2*2-1) + 100*d.Y[i] })...),
		number("constant", simulate(rows, func(int) float64 { return 7 })...))
	out := must(preprocess.Rebalance(t.Context(), d, "rose", 1))
	if len(out.Y) != rows || stats.Mean(out.Y) != 0.5 || d.X.Features[0].Values[0] != -1 {
		t.Fatalf("%d rows with a share of %v, and the first given value is now %v", len(out.Y), stats.Mean(out.Y), d.X.Features[0].Values[0])
	}
	mean, sd := stats.MeanSD(out.X.Features[0].Values[:rows/2])
	testutil.Near(t, "mean", mean, 0, 0.03)
	testutil.Near(t, "variance", sd*sd, 1+4.0/3*math.Pow(4.0/(4*rare), 2.0/6), 0.05)
	_, sd = stats.MeanSD(out.X.Features[1].Values)
	testutil.Near(t, "the constant's deviation", sd, 0, 1e-12)
}
