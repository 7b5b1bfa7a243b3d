package projection

import (
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/learn/internal/learntest"
)

func fit(t *testing.T, method string, d *learn.Data, name string, components int, more ...learn.Params) learn.Model {
	t.Helper()
	p := learn.Params{name: learn.Integer(components)}
	for _, m := range more {
		maps.Copy(p, m)
	}
	return learntest.Fit(t, Learners(), method, d, p)
}

func eta(x float64) learn.Params { return learn.Params{"eta": learn.Number(x)} }

// Wanted values are from R's pls 2.8-1, and caret 6.0-93's varImp and plsda.
func TestAgainstR(t *testing.T) {
	d := learntest.Load(t, "concrete", "compressive_strength")
	m := fit(t, "pls", d, "ncomp", 3)
	got, _ := learntest.Estimates(m)
	learntest.Near(t, "pls", got, []float64{
		-26.65552384, 0.1233150857, 0.093406915, 0.108806765, -0.1030179617, 0.02758343361, 0.004433259811, 0.02995152392, 0.1325657281,
	}, 1e-9)
	learntest.Near(t, "importance", m.(learn.Ranker).Importance(),
		[]float64{0.0551393, 0.03002582, 0.03133787, 0.02498734, 0.007134888, 0.02082221, 0.02244576, 0.04216172}, 1e-7)
	got, _ = learntest.Estimates(fit(t, "pcr", d, "ncomp", 3))
	learntest.Near(t, "pcr", got, []float64{
		58.61991645, 0.06401758898, 0.01551642105, -0.02882587237, 0.002584431178, 0.0001867938661, -0.02666682654, -0.01968436878, 0.006909017378,
	}, 1e-9)
	// On scaled predictors, R's pcr spans what icr does, and its plsr is spls without sparsity.
	learntest.Near(t, "icr", learntest.Predict(t, fit(t, "icr", d, "n.comp", 4), d.X, 0, 1, 2), []float64{50.84602325, 50.28256441, 37.34537959}, 1e-9)
	learntest.Near(t, "spls", learntest.Predict(t, fit(t, "spls", d, "K", 3, eta(0)), d.X, 0, 1, 2), []float64{52.00748669, 51.77686831, 57.92619464}, 1e-9)

	d = learntest.Load(t, "sonar", "V1")
	d = d.With(d.X.Select(stats.Sequence(59)))
	learntest.Near(t, "wide pcr", learntest.Predict(t, fit(t, "pcr", d.Take(stats.Sequence(20)), "ncomp", 5), d.X, 20, 21, 22),
		[]float64{0.02412056839, 0.02829255706, 0.01921421457}, 1e-10)

	d = learntest.Load(t, "vehicle", "Class")
	learntest.Near(t, "plsda", learntest.Predict(t, fit(t, "pls", d, "ncomp", 5), d.X, 0, 1),
		[]float64{0.19567276, 0.23181194, 0.24414376, 0.32837155, 0.18397373, 0.23475692, 0.23374336, 0.347526}, 1e-7)
}

// Wanted values are from spls 2.2-3. For classes it was given their indicators, and fit = "kernelpls".
func TestSparseAgainstR(t *testing.T) {
	concrete, sonar := learntest.Load(t, "concrete", "compressive_strength"), learntest.Load(t, "sonar", "V1")
	for _, c := range []struct {
		data       *learn.Data
		components int
		eta        float64
		want       []float64
	}{
		{concrete, 2, 0.7, []float64{47.83314021, 47.83314021, 54.60027155}},
		{concrete, 3, 0.9, []float64{47.17074833, 47.17074833, 59.33578653}},
		{sonar.With(sonar.X.Select(stats.Sequence(59))), 4, 0.8, []float64{0.02720782466, 0.03904549159, 0.05171083569}},
	} {
		learntest.Near(t, "prediction", learntest.Predict(t, fit(t, "spls", c.data, "K", c.components, eta(c.eta)), c.data.X, 0, 1, 2), c.want, 1e-9)
	}
	d, want := learntest.Load(t, "vehicle", "Class"), []float64{0.1317344772, 0.2568853808, 0.2763637024, 0.3350164396}
	stats.Softmax(want)
	learntest.Near(t, "probability", learntest.Predict(t, fit(t, "spls", d, "K", 3, eta(0.8)), d.X, 0), want, 1e-8)
}

// With every component, each method is least squares, which fits an exact plane exactly.
func TestAllComponentsAreLeastSquares(t *testing.T) {
	d := learntest.Load(t, "concrete", "compressive_strength", "cement", "water", "age", "water")
	d.X.Features[0].Values = affine.Standardised(d.X.Features[0].Values, 0, 1e-5)
	for i := range d.Y {
		d.Y[i] = 1e-6*d.X.Features[0].Values[i] - 2*d.X.Features[1].Values[i] + d.X.Features[2].Values[i]
	}
	for method, name := range map[string]string{"pls": "ncomp", "pcr": "ncomp", "icr": "n.comp", "spls": "K"} {
		m := fit(t, method, d, name, 9)
		learntest.Near(t, method, learntest.Predict(t, m, d.X), d.Y, 1e-5)
		if got := learntest.Noticed(m); !slices.Equal(got, []string{"adjusted"}) {
			t.Errorf("%s: notices %v", method, got)
		}
	}
}

// One sparse component holds the columns whose correlation with the outcome is over η times the
// largest. Concrete's are 0.50, 0.13, −0.11, −0.29, 0.37, −0.16, −0.17 and 0.33.
func TestSparsityFollowsCorrelation(t *testing.T) {
	d := learntest.Load(t, "concrete", "compressive_strength")
	got := fit(t, "spls", d, "K", 1, eta(0.6)).(learn.Sparse).Uses()
	if want := []bool{true, false, false, false, true, false, false, true}; !slices.Equal(got, want) {
		t.Errorf("it uses %v, want %v", got, want)
	}
}

func TestBayesIsSurerThanSoftmaxAndReloads(t *testing.T) {
	d := learntest.Load(t, "vehicle", "Class")
	logLoss := func(m learn.Model) (sum float64) {
		p := learntest.Predict(t, m, d.X)
		for i, y := range d.Y {
			sum -= math.Log(p[4*i+int(y)]) / float64(len(d.Y))
		}
		return sum
	}
	m := fit(t, "pls", d, "ncomp", 12, learn.Params{"probMethod": learn.Choice("Bayes")})
	if got, bar := logLoss(m), logLoss(fit(t, "pls", d, "ncomp", 12)); got > 0.7*bar {
		t.Errorf("log loss %v, against softmax's %v", got, bar)
	}
	saved, _ := m.Save()
	loaded, err := load(saved, learn.Shape{Features: 18, Classes: 4})
	if err != nil || logLoss(loaded) != logLoss(m) {
		t.Errorf("the loaded model differs (%v)", err)
	}
	if _, err := load(saved, learn.Shape{Features: 17, Classes: 4}); err == nil {
		t.Error("loaded a model of another shape")
	}
}
