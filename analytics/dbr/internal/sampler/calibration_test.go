package sampler

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/mixed"
	"github.com/foldwise/foldwise/analytics/internal/sbc"
	"github.com/foldwise/foldwise/analytics/internal/stats"
)

func TestCalibration(t *testing.T) {
	for name, s := range map[string]scenario{
		"fixed buffers":           {},
		"estimated buffers":       {estimate: [2]bool{true, true}},
		"precision and free cuts": {flexible: true},
	} {
		t.Run(name, func(t *testing.T) {
			sbc.Check(t, 60, 4, func(rng *rand.Rand) ([]float64, bayes.Chain[State]) {
				p, truth := s.simulate(rng, make([]float64, rows))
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

func TestCalibrationWithGroups(t *testing.T) {
	const groups = 4
	sbc.Check(t, 40, 4, func(rng *rand.Rand) ([]float64, bayes.Chain[mixed.State]) {
		g := &mixed.Grouping{Keys: make([]string, groups), Terms: &bayes.Terms{Names: []string{""}}, X: [][]float64{slices.Repeat([]float64{1}, rows)}}
		ofGroups, effects := []float64{groupScale * rng.ExpFloat64()}, make([]float64, rows)
		for range groups {
			ofGroups = append(ofGroups, ofGroups[0]*rng.NormFloat64())
		}
		for row := range effects {
			g.Codes, effects[row] = append(g.Codes, int32(row%groups)), ofGroups[1+row%groups]
		}
		p, truth := scenario{}.simulate(rng, effects)
		m, err := NewGrouped(t.Context(), p, []*mixed.Grouping{g})
		if err != nil {
			t.Fatal(err)
		}
		chain, err := m.Start(t.Context(), rng)
		if err != nil {
			t.Fatal(err)
		}
		return append(truth, ofGroups...), chain
	})
}

const rows = 16

type scenario struct {
	estimate [2]bool
	flexible bool
}

// simulate draws parameters from the weak prior, and answers by inverting gonum's distribution
// function, which a direct beta draw would overflow.
func (s scenario) simulate(rng *rand.Rand, effects []float64) (p *Problem, truth []float64) {
	ones := slices.Repeat([]float64{1}, rows)
	p = &Problem{Levels: []float64{1, 2, 3, 4, 6}, X: [][]float64{ones, nil}, Weights: ones, Estimate: s.estimate, BufferMax: 3, FreeCuts: s.flexible}
	truth = []float64{coefficientSD * rng.NormFloat64(), coefficientSD * rng.NormFloat64(), logPrecisionMean + logPrecisionSD*rng.NormFloat64()}
	edges, gamma := []float64{1.5, 2.5, 3.5, 5}, 0.0
	if s.flexible {
		gamma = precisionEffectSD * rng.NormFloat64()
		a, b, c := math.Exp(logWidthSD*rng.NormFloat64()), math.Exp(logWidthSD*rng.NormFloat64()), math.Exp(logWidthSD*rng.NormFloat64())
		truth = append(truth, gamma, math.Log(b/a), math.Log(c/a))
		edges[1], edges[2] = 1.5+3.5*a/(a+b+1.5*c), 1.5+3.5*(a+b)/(a+b+1.5*c)
	}
	buffers := [2]float64{0.5, 1}
	for side := range buffers {
		if s.estimate[side] {
			buffers[side] = p.BufferMax * rng.Float64()
			truth = append(truth, buffers[side])
		}
	}
	for row := range rows {
		x, chance, answer := rng.Float64()-0.5, rng.Float64(), 0
		mean, phi := stats.Logistic(truth[0]+truth[1]*x+effects[row]), math.Exp(truth[2]+gamma*x)
		for _, edge := range edges {
			if chance > mathext.RegIncBeta(mean*phi, (1-mean)*phi, (edge-1+buffers[0])/(5+buffers[0]+buffers[1])) {
				answer++
			}
		}
		p.X[1], p.Answers, p.Strata = append(p.X[1], x), append(p.Answers, answer), append(p.Strata, []int{row})
	}
	if s.flexible {
		p.W = p.X[1:]
	}
	return p, truth
}
