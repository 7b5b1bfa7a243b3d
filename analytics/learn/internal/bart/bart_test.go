package bart

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
	"github.com/foldwise/foldwise/analytics/learn/internal/learntest"
	"github.com/foldwise/foldwise/analytics/learn/internal/treetest"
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
	for range steps {
		c.redraw(c.roots[0])
		got[len(c.leaves)] += 1.0 / steps
	}
	for i := range want {
		want[i] /= total
	}
	learntest.Near(t, "share by leaves", got[:], want[:], 0.015)
}

// Beyond a bound a, a normal's mean is φ(a)/(1 − Φ(a)).
func TestTruncatedNormal(t *testing.T) {
	const draws = 50_000
	random := task.Rand(1)
	for _, bound := range []float64{-2, 0, 1, 6} {
		mean := 0.0
		for range draws {
			mean += normalAbove(random, bound) / draws
		}
		learntest.Near(t, "mean", []float64{mean}, []float64{distuv.UnitNormal.Prob(bound) / distuv.UnitNormal.Survival(bound)}, 0.012)
	}
}

// Friedman's function has a spread of 4.9, of which a linear fit leaves 2.4.
func TestRecoversFriedmansFunction(t *testing.T) {
	test := treetest.Friedman(500, 10, 0, 0, 2)
	m := learntest.Fit(t, Learners(), "bart", treetest.Friedman(500, 10, 0, 1, 1), learn.Params{"num_trees": learn.Integer(50)})
	if got := treetest.Error(test, learntest.Predict(t, m, test.X)); got > 1.1 {
		t.Errorf("the error against the true function is %.3f", got)
	}
	if splits := m.(learn.Ranker).Importance(); slices.Min(splits[:5]) < slices.Max(splits[5:]) {
		t.Errorf("the five real features should be split on most: %.1f", splits)
	}
}

func TestRecoversProbabilities(t *testing.T) {
	truth := func(x float64) float64 { return distuv.UnitNormal.CDF(3*x - 2) }
	d, random := treetest.Friedman(2000, 5, 2, 0, 1), task.Rand(2)
	for i, x := range d.X.Features[0].Values {
		d.Y[i] = math.Floor(random.Float64() + truth(x))
	}
	predicted := learntest.Predict(t, learntest.Fit(t, Learners(), "bart", d, learn.Params{"num_trees": learn.Integer(20)}), d.X)
	off := 0.0
	for i, x := range d.X.Features[0].Values {
		off += math.Abs(predicted[2*i+1]-truth(x)) / 2000
	}
	if off > 0.06 { // a constant is off by 0.24
		t.Errorf("probabilities are off by %.3f on average", off)
	}
}

func TestSplitsOnLevelsAndGaps(t *testing.T) {
	treetest.SolvesPuzzle(t, Learners(), "bart", learn.Params{"num_trees": learn.Integer(50)})
}

func BenchmarkSampler(b *testing.B) {
	d := learntest.Load(b, "concrete", "compressive_strength")
	for b.Loop() {
		learntest.Fit(b, Learners(), "bart", d, nil)
	}
}
