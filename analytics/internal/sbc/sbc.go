// Package sbc tests a sampler by simulation-based calibration (Talts et al. 2018): with the truth
// drawn from the prior, its rank among the posterior's draws is uniform.
package sbc

import (
	"math/rand/v2"
	"os"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	warmup = 60
	bins   = 10
	draws  = 2*bins - 1
	// alarm is the p-value that fails a parameter. Each test makes some tens of comparisons.
	alarm = 1e-4
)

// Check runs the given number of trials, or 25 times as many with FOLDWISE_LONG=1. Each draws the
// truth and data, and starts a chain on those data, of which one step in thin is kept.
func Check[State any](t *testing.T, trials, thin int, simulate func(*rand.Rand) (truth []float64, chain bayes.Chain[State])) {
	t.Helper()
	if os.Getenv("FOLDWISE_LONG") == "1" {
		trials *= 25
	}
	var counts [][bins]float64
	for trial := range trials {
		rng := task.Rand(1, trial)
		truth, chain := simulate(rng)
		if counts == nil {
			counts = make([][bins]float64, len(truth))
		}
		for p, rank := range ranks(t, rng, truth, chain, thin) {
			counts[p][rank*bins/(draws+1)]++
		}
	}
	for p, histogram := range counts {
		if chance := uniformity(histogram, float64(trials)); chance < alarm {
			t.Errorf("the ranks of parameter %d are not uniform: %v, p = %.2g", p, histogram, chance)
		}
	}
}

func ranks[State any](t *testing.T, rng *rand.Rand, truth []float64, chain bayes.Chain[State], thin int) []int {
	out, draw := make([]int, len(truth)), make([]float64, len(truth))
	for step := 1; step <= warmup+draws*thin; step++ {
		if err := chain.Step(t.Context(), rng); err != nil {
			t.Fatal(err)
		}
		if step <= warmup {
			if err := chain.Tune(t.Context(), step, warmup); err != nil {
				t.Fatal(err)
			}
		} else if (step-warmup)%thin == 0 {
			chain.Record(draw)
			for p, x := range draw {
				if x < truth[p] {
					out[p]++
				}
			}
		}
	}
	return out
}

// uniformity is the p-value of Neyman's smooth test, which looks for the shapes that a wrong
// sampler makes: a slope for bias, and a bowl or dome for the wrong spread.
func uniformity(histogram [bins]float64, trials float64) float64 {
	statistic := 0.0
	for _, shape := range []func(float64) float64{
		func(x float64) float64 { return x },
		func(x float64) float64 { return x*x - (bins*bins-1)/12.0 },
	} {
		var sum, variance float64
		for b, count := range histogram {
			score := shape(float64(b) - (bins-1)/2.0)
			sum, variance = sum+count*score, variance+score*score/bins
		}
		statistic += sum * sum / (trials * variance)
	}
	return distuv.ChiSquared{K: 2}.Survival(statistic)
}
