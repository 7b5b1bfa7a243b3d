package mlp

import (
	"math"
	"slices"
	"testing"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/stopping"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/learntest"
	"github.com/foldwise/foldwise/analytics/task"
)

func normals(n int, seed uint64) []float32 {
	random, values := task.Rand(seed), make([]float32, n)
	for i := range values {
		values[i] = float32(random.NormFloat64())
	}
	return values
}

func doubles(lists ...[]float32) (out []float64) {
	for _, v := range slices.Concat(lists...) {
		out = append(out, float64(v))
	}
	return out
}

func TestKernelsMatchTheirTwins(t *testing.T) {
	run := func(multiply func(*product), activate func(a, b, c []float32), times func(a, b []float32), step func(*update)) []float64 {
		c, slopes := make([]float32, 8*48), make([]float32, 8*48)
		multiply(&product{c: c, a: normals(400, 1), b: normals(21*48, 2), rows: 8, cols: 32, depth: 21, stride: 48, aRow: 2, aStep: 17})
		activate(c, slopes, normals(len(c), 3))
		times(slopes, c)
		u := &update{
			weights: normals(16, 4), gradient: normals(16, 5), first: normals(16, 6), second: slices.Repeat([]float32{2}, 16), average: normals(16, 7),
			rate: 0.1, shrink: 0.9, averaging: 0.3, firstRate: 0.1, secondRate: 0.05, epsilon: 0.01, faint: 0.02,
		}
		step(u)
		return doubles(c, slopes, u.weights, u.first, u.second, u.average)
	}
	learntest.Near(t, "result", run(runProduct, activate, times, runUpdate), run(productGo, activateGo, timesGo, updateGo), 1e-4)
}

// The gradient along a random direction must match a central difference of the loss.
func TestGradientMatchesFiniteDifferences(t *testing.T) {
	for _, classes := range []int{0, 3} {
		d := learntest.Puzzle(32, classes, 1)
		started, err := start(t.Context(), d, Learners()[0].WithDefaults(learntest.Params(map[string]float64{"dropout": 0, "units": 16})), d.X, 1)
		if err != nil {
			t.Fatal(err)
		}
		tr := started.(*training)
		weights := tr.network.Weights
		for i, v := range normals(len(weights), 2) {
			weights[i] += 0.1 * v
		}
		tr.differentiate(stats.Sequence(32))

		for _, part := range [][2]int{{0, tr.network.embeddingWeights()}, {tr.network.embeddingWeights(), len(weights)}} {
			direction, slope := normals(len(weights), 3), 0.0
			for i := part[0]; i < part[1]; i++ {
				slope += float64(direction[i] * tr.gradient[i])
			}
			loss := func(step float32) float64 {
				m := tr.network
				m.Weights = slices.Clone(weights)
				for i := part[0]; i < part[1]; i++ {
					m.Weights[i] += step * direction[i]
				}
				mean := stopping.Loss(d, learn.Predictions{Width: m.outputs, Values: learntest.Predict(t, &m, d.X)}) / 32
				if classes == 0 {
					return mean / (2 * m.Scale * m.Scale)
				}
				return mean
			}
			learntest.Near(t, "the slopes' ratio", []float64{(loss(2e-3) - loss(-2e-3)) / 4e-3 / slope}, []float64{1}, 0.01)
		}
	}
}

// The noise has a standard deviation of 1, and a straight line leaves 2.6.
func TestLearnsFriedmanInAnyUnits(t *testing.T) {
	d := learntest.Friedman(3000, 6, 0, 1, 1)
	for i := range d.Y {
		d.X.Features[0].Values[i] = 1e9 + 1e6*d.X.Features[0].Values[i]
		d.X.Features[3].Values[i] = math.Exp(4 * d.X.Features[3].Values[i])
	}
	d.X.Features[4].Values[0] = 1e200
	train, test := learntest.Halves(d)
	m := learntest.Fit(t, Learners(), "tabMLP", train, learntest.Params(map[string]float64{"epochs": 25, "units": 64}))
	if got := learntest.Error(test, learntest.Predict(t, m, test.X)); !(got < 1.25) {
		t.Errorf("the error is %.3f", got)
	}
}

func TestLearnsLevelsAndMissingValues(t *testing.T) {
	learntest.SolvesPuzzle(t, Learners(), "tabMLP", learntest.Params(map[string]float64{"epochs": 15, "units": 32}))
}

// BenchmarkEpoch trains 64 → 256 → 256 → 256 → 1 on 25,600 rows, in batches of 256.
func BenchmarkEpoch(b *testing.B) {
	d := learntest.Friedman(25_600, 64, 0, 1, 1)
	tr, err := start(b.Context(), d, Learners()[0].WithDefaults(learntest.Params(map[string]float64{"units": 256, "knots": 0})), d.X.Take([]int{}), 1)
	for epochs := 1; err == nil && b.Loop(); epochs++ {
		_, err = tr.Advance(b.Context(), epochs)
	}
	if err != nil {
		b.Fatal(err)
	}
}
