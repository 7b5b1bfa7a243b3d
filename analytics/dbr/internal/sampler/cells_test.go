package sampler

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/mathext"

	"github.com/foldwise/foldwise/analytics/task"
)

func scale(levels int) []Cell {
	values := floats.Span(make([]float64, levels), 1, float64(levels))
	return Cut(nil, values, Edges(values, nil), 0.5, 0.5)
}

func TestProbabilitiesSumToOneAtTheExtremes(t *testing.T) {
	for _, levels := range []int{2, 5, 71} {
		cells, all := scale(levels), make([]float64, levels)
		for _, eta := range []float64{-1e4, -40, -5, 0, 0.3, 12, 700} {
			for _, logPhi := range []float64{-12, -3, 0, 2, 6, 14} {
				d, sum := NewPrecision(logPhi).At(eta), 0.0
				Probabilities(all, cells, d)
				for k := range cells {
					logP := cells[k].LogProbability(d)
					if math.IsNaN(logP) || math.IsInf(logP, 0) || !scalar.EqualWithinAbs(math.Exp(logP), all[k], 1e-7) {
						t.Fatalf("level %d of %d at %g, %g: log %g beside %g", k, levels, eta, logPhi, logP, all[k])
					}
					sum += math.Exp(logP)
				}
				if !scalar.EqualWithinAbs(sum, 1, 1e-7) || !scalar.EqualWithinAbs(floats.Sum(all), 1, 1e-7) {
					t.Errorf("%d levels at %g, %g: sums %.12f and %.12f", levels, eta, logPhi, sum, floats.Sum(all))
				}
			}
		}
	}
}

func TestCellsAgreeWithGonum(t *testing.T) {
	rng := task.Rand(1)
	for range 5000 {
		cells := scale(2 + rng.IntN(80))
		c, d := cells[rng.IntN(len(cells))], NewPrecision(7*rng.Float64()-2).At(2*rng.NormFloat64())
		want := mathext.RegIncBeta(d.a, d.b, c.high.x) - mathext.RegIncBeta(d.a, d.b, c.low.x)
		if c.low.x > d.a/(d.a+d.b) {
			want = mathext.RegIncBeta(d.b, d.a, c.low.y) - mathext.RegIncBeta(d.b, d.a, c.high.y)
		}
		if got := c.LogProbability(d); want > 1e-250 && !scalar.EqualWithinAbs(got, math.Log(want), 1e-7) {
			t.Fatalf("%+v from %g to %g: got %.12g, want %.12g", d, c.low.x, c.high.x, got, math.Log(want))
		}
	}
}

// Beta(a, 1) has the distribution function xᵃ, which underflows long before its logarithm does.
func TestFarTails(t *testing.T) {
	const a = 5000.0
	cells, precision := scale(5), NewPrecision(math.Log(a+1))
	low, high := cells[1].LogProbability(precision.At(math.Log(a))), cells[3].LogProbability(precision.At(-math.Log(a)))
	if want := a * math.Log(0.4); !scalar.EqualWithinAbs(low, want, 1e-7) || !scalar.EqualWithinAbs(high, want, 1e-7) {
		t.Errorf("got %.12g and %.12g, want %.12g", low, high, want)
	}
}
