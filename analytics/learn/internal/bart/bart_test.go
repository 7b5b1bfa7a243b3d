package bart

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
	"github.com/foldwise/foldwise/analytics/learn/internal/learntest"
	"github.com/foldwise/foldwise/analytics/task"
)

// One tree on a feature with four values has fifteen shapes, so the posterior over its number of
// leaves can be summed exactly. The chain must visit each in that proportion.
func TestChainFindsTheExactPosterior(t *testing.T) {
	const each, noise, leafVariance, steps = fewestInLeaf, 1.0, 0.5, 400_000
	means, d := []float64{-0.8, 0.5, -0.6, 0.9}, &learn.Data{}
	var x []float64
	for value, mean := range means {
		x, d.Y = append(x, slices.Repeat([]float64{float64(value)}, each)...), append(d.Y, slices.Repeat([]float64{mean}, each)...)
	}
	d.X = learntest.Frame(x)

	// mass gives prior times likelihood, by leaves, of the subtrees on some values.
	var mass func(means []float64, depth int) [5]float64
	mass = func(means []float64, depth int) (byLeaves [5]float64) {
		n, mean, split := float64(each*len(means)), 0.0, 0.95/math.Pow(float64(1+depth), 2)
		for _, m := range means {
			mean += m / float64(len(means))
		}
		withLeaf := distuv.Normal{Sigma: math.Sqrt(noise/n + leafVariance)}.Prob(mean)
		byLeaves[1] = (1 - split) * withLeaf / distuv.Normal{Sigma: math.Sqrt(noise / n)}.Prob(mean)
		for cut := 1; cut < len(means); cut++ {
			left, right := mass(means[:cut], depth+1), mass(means[cut:], depth+1)
			for l := 1; l <= cut; l++ {
				for r := 1; r <= len(means)-cut; r++ {
					byLeaves[l+r] += split / float64(len(means)-1) * left[l] * right[r]
				}
			}
		}
		return byLeaves
	}
	want := mass(means, 0)
	total := want[1] + want[2] + want[3] + want[4]

	matrix, err := bins.New(t.Context(), d.X)
	if err != nil {
		t.Fatal(err)
	}
	c := newChain(d, matrix, &prior{trees: 1, scale: 1, leafVariance: leafVariance}, task.Rand(1))
	var got [5]float64
	root := newRoot(len(d.Y))
	for range steps {
		c.redraw(root)
		got[len(c.leaves)] += 1.0 / steps
	}
	for i := range want {
		want[i] /= total
	}
	learntest.Near(t, "share by leaves", got[:], want[:], 0.015)
}

// Friedman's function has a spread of 4.9, of which a linear fit leaves 2.4.
func TestRecoversFriedmansFunction(t *testing.T) {
	test := learntest.Friedman(500, 10, 0, 0, 2)
	m := learntest.Fit(t, Learners(), "bart", learntest.Friedman(500, 10, 0, 1, 1), learn.Params{"num_trees": learn.Integer(50)})
	if got := learntest.Error(test, learntest.Predict(t, m, test.X)); got > 1.1 {
		t.Errorf("the error against the true function is %.3f", got)
	}
	if splits := m.(learn.Ranker).Importance(); slices.Min(splits[:5]) < slices.Max(splits[5:]) {
		t.Errorf("the five real features should be split on most: %.1f", splits)
	}
}

// With nothing to split on, one tree is one normal μ, and the posterior mean of the probability Φ(μ)
// is a ratio of two integrals.
func TestLatentNormalsGiveTheExactProbitPosterior(t *testing.T) {
	const events, rows, centre, sweeps = 3, 12, 0.4, 40_000
	var moment, mass float64
	for mu := -6.0; mu < 6; mu += 0.01 {
		p := distuv.UnitNormal.CDF(centre + mu)
		density := distuv.UnitNormal.Prob(mu) * math.Pow(p, events) * math.Pow(1-p, rows-events)
		moment, mass = moment+p*density, mass+density
	}
	d := &learn.Data{X: &learn.Frame{Rows: rows}, Y: make([]float64, rows), Classes: 2}
	for i := range events {
		d.Y[i] = 1
	}
	c, mean := newChain(d, nil, &prior{trees: 1, centre: centre, scale: 1, leafVariance: 1}, task.Rand(1)), 0.0
	for range sweeps {
		if err := c.sweep(t.Context()); err != nil {
			t.Fatal(err)
		}
		mean += distuv.UnitNormal.CDF(centre+c.roots[0].value) / sweeps
	}
	learntest.Near(t, "probability", []float64{mean}, []float64{moment / mass}, 0.004)
}

// Over ten simulated tables the error is 0.034 with a standard deviation of 0.0036, and chains seven
// times as long do no better: it is the tables' own noise. The bound is three standard errors above,
// for a mean of three. A constant is off by 0.24.
func TestRecoversProbabilities(t *testing.T) {
	const rows, tables = 2000, 3
	truth := func(x float64) float64 { return distuv.UnitNormal.CDF(3*x - 2) }
	off := 0.0
	for table := range uint64(tables) {
		d, random := learntest.Friedman(rows, 5, 2, 0, 1), task.Rand(2+table)
		for i, x := range d.X.Features[0].Values {
			d.Y[i] = math.Floor(random.Float64() + truth(x))
		}
		predicted := learntest.Predict(t, learntest.Fit(t, Learners(), "bart", d, learn.Params{"num_trees": learn.Integer(20)}), d.X)
		for i, x := range d.X.Features[0].Values {
			off += math.Abs(predicted[2*i+1]-truth(x)) / (rows * tables)
		}
	}
	if off > 0.04 {
		t.Errorf("probabilities are off by %.3f on average", off)
	}
}

func TestWarnsUntilTheChainsSettle(t *testing.T) {
	for _, classes := range []int{0, 2} {
		d := learntest.Friedman(500, 5, classes, 1, 1)
		for _, c := range []struct {
			nskip, ndpost float64
			want          []string
		}{{0, 80, []string{"not_converged"}}, {50, 4, []string{"not_converged"}}, {400, 400, nil}} {
			m := learntest.Fit(t, Learners(), "bart", d, learntest.Params(map[string]float64{"num_trees": 30, "nskip": c.nskip, "ndpost": c.ndpost}))
			if got := learntest.Noticed(m); !slices.Equal(got, c.want) {
				t.Errorf("%d classes, %g sweeps after %g: notices %v, want %v", classes, c.ndpost, c.nskip, got, c.want)
			}
		}
	}
}

func TestSplitsOnLevelsAndMissingValues(t *testing.T) {
	learntest.SolvesPuzzle(t, Learners(), "bart", learn.Params{"num_trees": learn.Integer(50)})
}

func BenchmarkSampler(b *testing.B) {
	d := learntest.Load(b, "concrete", "compressive_strength")
	for b.Loop() {
		learntest.Fit(b, Learners(), "bart", d, nil)
	}
}
