package sampler

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/sbc"
	"github.com/foldwise/foldwise/analytics/internal/stats"
)

func TestCalibration(t *testing.T) {
	for name, estimate := range map[string][2]bool{"fixed buffers": {}, "estimated buffers": {true, true}} {
		t.Run(name, func(t *testing.T) {
			sbc.Check(t, 60, 4, func(rng *rand.Rand) ([]float64, bayes.Chain[State]) {
				p, truth := simulate(rng, estimate)
				m, err := New(t.Context(), p)
				if err != nil {
					t.Fatal(err)
				}
				chain, err := m.Start(t.Context(), rng)
				if err != nil {
					t.Fatal(err)
				}
				return truth, chain
			})
		})
	}
}

// simulate draws parameters from the weak prior, and answers by inverting gonum's distribution
// function, which a direct beta draw would overflow.
func simulate(rng *rand.Rand, estimate [2]bool) (p *Problem, truth []float64) {
	const rows = 16
	ones := slices.Repeat([]float64{1}, rows)
	p = &Problem{Levels: []float64{1, 2, 3, 4, 6}, X: [][]float64{ones, nil}, Weights: ones, Estimate: estimate, BufferMax: 3}
	truth = []float64{coefficientSD * rng.NormFloat64(), coefficientSD * rng.NormFloat64(), logPrecisionMean + logPrecisionSD*rng.NormFloat64()}
	buffers := [2]float64{0.5, 1}
	for side := range buffers {
		if estimate[side] {
			buffers[side] = p.BufferMax * rng.Float64()
			truth = append(truth, buffers[side])
		}
	}
	for range rows {
		x, phi, chance, answer := rng.Float64()-0.5, math.Exp(truth[2]), rng.Float64(), 0
		mean := stats.Logistic(truth[0] + truth[1]*x)
		for _, edge := range []float64{1.5, 2.5, 3.5, 5} {
			if chance > mathext.RegIncBeta(mean*phi, (1-mean)*phi, (edge-1+buffers[0])/(5+buffers[0]+buffers[1])) {
				answer++
			}
		}
		p.X[1], p.Answers = append(p.X[1], x), append(p.Answers, answer)
	}
	return p, truth
}
