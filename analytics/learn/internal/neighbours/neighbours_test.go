package neighbours

import (
	"math"
	"slices"
	"testing"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/learntest"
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

// Wanted values are from kknn 1.4.1, predicting three rows from all the others.
func TestWeightedAgainstR(t *testing.T) {
	held := []int{0, 100, 150}
	predict := func(d *learn.Data, p learn.Params) []float64 {
		rest := slices.DeleteFunc(stats.Sequence(d.X.Rows), func(row int) bool { return slices.Contains(held, row) })
		return learntest.Predict(t, learntest.Fit(t, Learners(), "kknn", d.Take(rest), p), d.X, held...)
	}
	sonar := learntest.Load(t, "sonar", "Class")
	for name, want := range map[string][]float64{
		"triweight":    {0.6562239553, 0.2618624987, 0.5134711031},
		"optimal":      {0.5764235513, 0.201700091, 0.5534849154},
		"gaussian":     {0.5556471406, 0.1379416813, 0.4609950984},
		"rectangular":  {0.5555555556, 0.1111111111, 0.4444444444},
		"epanechnikov": {0.5515621297, 0.2172200875, 0.4966606088},
		"triangular":   {0.5534331248, 0.2209214214, 0.4979174018},
		"biweight":     {0.5922706688, 0.2645996047, 0.5043535941},
		"cos":          {0.5530972556, 0.2205406096, 0.4973578796},
		"inv":          {0.5556980163, 0.1235915443, 0.4530671158},
		"rank":         {0.5333333333, 0.1777777778, 0.4888888889},
	} {
		p := predict(sonar, withK(9).With("kernel", learn.Choice(name)).With("distance", learn.Number(2)))
		learntest.Near(t, name, []float64{p[1], p[3], p[5]}, want, 1e-8)
	}
	manhattan := withK(7).With("kernel", learn.Choice("triangular")).With("distance", learn.Number(1))
	learntest.Near(t, "concrete", predict(learntest.Load(t, "concrete", "compressive_strength"), manhattan), []float64{61.71758252, 40.53548888, 47.79040747}, 1e-8)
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
