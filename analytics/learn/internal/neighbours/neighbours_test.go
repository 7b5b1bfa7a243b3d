package neighbours

import (
	"math"
	"slices"
	"testing"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/learntest"
	"github.com/foldwise/foldwise/internal/stats"
)

func withK(k int) learn.Params { return learn.Params{"k": learn.Integer(k)} }

func TestKNNMatchesCaret(t *testing.T) {
	// caret 6.0.93: knnreg(x, y, k = 7) and knn3(x, y, k = 7), predicting training rows.
	concrete := learntest.Load(t, "concrete", "compressive_strength")
	m := learntest.Fit(t, Learners(), "knn", concrete, withK(7))
	learntest.Near(t, "concrete", learntest.Predict(t, m, concrete.X, 0, 200, 400, 600, 800),
		[]float64{65.9042857, 20.3657143, 54.2657143, 23.0385714, 14.0614286}, 1e-8)

	sonar := learntest.Load(t, "sonar", "Class")
	m = learntest.Fit(t, Learners(), "knn", sonar, withK(7))
	learntest.Near(t, "sonar", learntest.Predict(t, m, sonar.X, 0, 100, 150), []float64{4. / 7, 3. / 7, 6. / 7, 1. / 7, 5. / 7, 2. / 7}, 1e-12)
}

func TestTiesWithTheKthAreKeptAfterScaling(t *testing.T) {
	x := learntest.Frame([]float64{0.1, 0.2, 0.3, 0.7, 1.3})
	d := &learn.Data{X: learntest.Standardised(t, x), Y: []float64{1, 10, 100, 1000, 10000}}
	m := learntest.Fit(t, Learners(), "knn", d, withK(2))
	learntest.Near(t, "the row and both its neighbours", learntest.Predict(t, m, d.X, 1), []float64{37}, 1e-12)
}

func TestMoreNeighboursThanRows(t *testing.T) {
	d := &learn.Data{X: learntest.Frame([]float64{1, 2, 4}), Y: []float64{3, 6, 12}}
	m := learntest.Fit(t, Learners(), "knn", d, withK(9))
	learntest.Near(t, "the mean", learntest.Predict(t, m, d.X, 0), []float64{7}, 1e-12)
	if got := learntest.Noticed(m); !slices.Equal(got, []string{"adjusted"}) {
		t.Errorf("notices: %v", got)
	}
}

// From 0, the neighbours at 1 and 2 are a quarter and a half of the way to the third. The weights
// are worked from the kernels' formulas.
func TestKernelWeights(t *testing.T) {
	d := &learn.Data{X: learntest.Frame([]float64{1, 2, 4, 9}), Y: []float64{1, 0, 50, 50}}
	const q = 0.9674215661017 // R: qnorm(5/6)
	for name, w := range map[string][2]float64{
		"rectangular": {1, 1}, "triangular": {3, 2}, "epanechnikov": {15, 12}, "biweight": {225, 144},
		"triweight": {3375, 1728}, "cos": {math.Cos(math.Pi / 8), math.Cos(math.Pi / 4)}, "inv": {4, 2}, "rank": {2, 1},
		"gaussian": {math.Exp(-q * q / 32), math.Exp(-q * q / 8)}, "optimal": {11, 5},
	} {
		for _, power := range []float64{1, 2, 3} {
			p := withK(2).With("kernel", learn.Choice(name)).With("distance", learn.Number(power))
			m := learntest.Fit(t, Learners(), "kknn", d, p)
			learntest.Near(t, name, learntest.Predict(t, m, learntest.Frame([]float64{0})), []float64{w[0] / (w[0] + w[1])}, 1e-10)
		}
	}
}

func BenchmarkShapes(b *testing.B) {
	for name, plan := range map[string]learntest.Plan{
		"wide":       {Rows: 500, Numbers: 5000},
		"narrow":     {Rows: 200_000, Numbers: 3},
		"categories": {Rows: 10_000, Numbers: 4, Levels: []int{100, 100, 50, 20}},
		"classes":    {Rows: 40_000, Numbers: 16, Classes: 26},
	} {
		b.Run(name, func(b *testing.B) {
			d := learntest.Dummies(learntest.Simulate(plan))
			test := d.X.Take(stats.Sequence(plan.Rows / 4))
			for b.Loop() {
				learntest.Predict(b, learntest.Fit(b, Learners(), "knn", d, learn.Params{"k": learn.Integer(10)}), test)
			}
		})
	}
}
