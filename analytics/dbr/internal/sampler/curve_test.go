package sampler

import (
	"math"
	"testing"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/task"
)

func TestACurveAgreesWithTheProbabilityOrFails(t *testing.T) {
	const trials, cases = 300, 203
	rng, levels := task.Rand(1), []float64{0, 1, 2, 3, 4, 5, 6}
	cells, fitted := Cut(nil, levels, Edges(levels, nil), 0.5, 0.5), 0
	for range trials {
		cell, precision, reach := &cells[rng.IntN(len(cells))], NewPrecision(8*rng.Float64()-2), 6*rng.Float64()
		eta, got := make([]float64, cases), make([]float64, cases)
		for i := range eta {
			eta[i] = reach * (2*rng.Float64() - 1)
		}
		curve, ok := NewCurve(cell, precision, -reach, reach, cases)
		if !ok {
			continue
		}
		fitted++
		curve.each(got, eta, stats.Sequence(cases))
		for i, e := range eta {
			if want := cell.LogProbability(precision.At(e)); !(math.Abs(got[i]-want) < 1e-6) {
				t.Fatalf("at η = %g with φ = %g: got %v, want %v", e, precision.phi, got[i], want)
			}
		}
	}
	if fitted < trials*2/3 {
		t.Errorf("only %d of %d curves converged", fitted, trials)
	}
}
