package blend_test

import (
	"math"
	"slices"
	"testing"

	"github.com/foldwise/foldwise/analytics/internal/blend"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/stopping"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// noisy gives models that predict an outcome of 0 with independent errors of the given sizes.
func noisy(rows int, seed uint64, sds ...float64) *blend.Library {
	l, random := &blend.Library{Outcome: &learn.Data{Y: make([]float64, rows)}}, task.Rand(seed)
	for _, sd := range sds {
		p := learn.NewPredictions(rows, 0)
		for i := range p.Values {
			p.Values[i] = sd * random.NormFloat64()
		}
		l.Passes = append(l.Passes, []learn.Predictions{p})
	}
	return l
}

// The best weights of independent errors go as 1/variance: here 0.75, 0.25 and nearly 0.
func TestWeightsAreInverseVariances(t *testing.T) {
	l := noisy(20_000, 1, 1, math.Sqrt(3), 30)
	weights, loss, err := l.Weights(t.Context())
	testutil.Must(t, err)
	for m, want := range []float64{0.75, 0.25, 0} {
		testutil.Near(t, "a weight", weights[m], want, 0.02)
	}
	testutil.Near(t, "the loss", loss, 0.75, 0.02)

	l.Costs = []float64{0.6, 0.6, 0.1}
	weights, _, err = l.Weights(t.Context())
	testutil.Must(t, err)
	testutil.Near(t, "the weight where only one fits the budget", weights[0], 1, 1e-12)
}

// Two models always say 0.9 and 0.1. The log loss is least where the blend says the weighted share of the class.
func TestClassesAreBlendedByLogLoss(t *testing.T) {
	d := &learn.Data{Y: slices.Repeat([]float64{1, 1, 1, 1, 1, 1, 1, 0, 0, 0}, 10), Classes: 2}
	constant := func(p float64) []learn.Predictions {
		return []learn.Predictions{{Width: 2, Values: slices.Repeat([]float64{1 - p, p}, len(d.Y))}}
	}
	l := &blend.Library{Outcome: d, Passes: [][]learn.Predictions{constant(0.9), constant(0.1)}}
	for _, want := range []float64{0.75, 0.5} {
		weights, _, err := l.Weights(t.Context())
		testutil.Must(t, err)
		testutil.Near(t, "the first weight", weights[0], want, 1e-12)
		d.Weights = slices.Repeat([]float64{3, 3, 3, 3, 3, 3, 3, 7, 7, 7}, 10)
	}
}

// No blend of forty equal models with at most twenty members has a true loss under 1/20.
func TestHeldOutPredictionsAreNotFlattered(t *testing.T) {
	const rows, repeats = 30, 40
	var own, heldOut float64
	for seed := range uint64(repeats) {
		l := noisy(rows, seed, slices.Repeat([]float64{1}, 40)...)
		_, loss, err := l.Weights(t.Context())
		testutil.Must(t, err)
		passes, err := l.HeldOut(t.Context(), slices.Collect(slices.Chunk(stats.Sequence(rows), 6)))
		testutil.Must(t, err)
		own += loss / repeats
		heldOut += stopping.Loss(l.Outcome, passes[0]) / rows / repeats
	}
	if !(own < 0.04 && heldOut > 0.05) {
		t.Errorf("the loss is %.3f on the rows that chose the weights, and %.3f on others", own, heldOut)
	}
}
