package less

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/baseline"
	"github.com/foldwise/foldwise/analytics/learn/internal/cart"
	"github.com/foldwise/foldwise/analytics/learn/internal/learntest"
	"github.com/foldwise/foldwise/analytics/learn/internal/linear"
	"github.com/foldwise/foldwise/analytics/learn/internal/meta"
	"github.com/foldwise/foldwise/analytics/learn/internal/neighbours"
	"github.com/foldwise/foldwise/analytics/task"
)

func family() []*learn.Learner {
	return Learners(meta.Among(slices.Concat(baseline.Learners(), linear.Learners(), cart.Learners(), neighbours.Learners())...))
}

func parse(t *testing.T, text string) (p learn.Params) {
	if err := json.Unmarshal([]byte(text), &p); err != nil {
		t.Fatal(err)
	}
	return p
}

func fitted(t *testing.T, d *learn.Data, params string) learn.Model {
	return learntest.Fit(t, family(), "less", d, parse(t, params))
}

func TestOneSubsetIsTheLocalModel(t *testing.T) {
	d := learntest.Load(t, "concrete", "compressive_strength")
	want := learntest.Predict(t, learntest.Fit(t, linear.Learners(), "lm", d, nil), d.X)
	for _, params := range []string{`{"n_subsets": 1}`, `{"frac": 1}`, `{"n_neighbors": 5000}`, `{"cluster": "kmeans", "n_clusters": 1}`} {
		m := fitted(t, d, params)
		learntest.Near(t, params, learntest.Predict(t, m, d.X), want, 1e-9)
		if adjusted := slices.Contains(learntest.Noticed(m), "adjusted"); adjusted != strings.Contains(params, "5000") {
			t.Errorf("%s: notices %v", params, learntest.Noticed(m))
		}
	}
}

// Two clusters, centred on (0, 0) and (30, 40), have the outcomes 1 and 5. The answers at (3, 4) are
// worked from the paper's weights, exp(−d/m²) with m = 2.
func TestWeightsFollowThePaper(t *testing.T) {
	d := &learn.Data{X: learntest.Frame([]float64{-1, 1, 29, 31}, []float64{0, 0, 40, 40}), Y: []float64{1, 1, 5, 5}}
	near, far := math.Exp(-5./4), math.Exp(-45./4)
	for params, want := range map[string]float64{
		`"cluster": "kmeans"`:                                                (near + 5*far) / (near + far),
		`"cluster": "hierarchical", "d_normalize": false`:                    near + 5*far,
		`"cluster": "kmeans", "distance": "laplacian", "d_normalize": false`: math.Exp(-7./4) + 5*math.Exp(-63./4),
	} {
		m := fitted(t, d, `{"n_clusters": 2, "scaling": false, "global": null, `+params+`}`)
		learntest.Near(t, params, learntest.Predict(t, m, learntest.Frame([]float64{3}, []float64{4})), []float64{want}, 1e-12)
	}
}

// quadrants has a class for each quadrant of the plane, but the first and third share one, so that
// no straight line finds it.
func quadrants(rows int, seed uint64) *learn.Data {
	rng, a, b, y := task.Rand(seed), make([]float64, rows), make([]float64, rows), make([]float64, rows)
	for i := range y {
		if a[i], b[i] = rng.NormFloat64(), rng.NormFloat64(); a[i]*b[i] < 0 {
			y[i] = 1.5 + math.Copysign(0.5, a[i])
		}
	}
	return &learn.Data{X: learntest.Frame(a, b, a), Y: y, Classes: 3}
}

func TestEveryOptionLearnsLocalStructureAndReloads(t *testing.T) {
	train, test := quadrants(400, 1), quadrants(300, 2)
	for _, option := range []string{
		`"multiclass": "ovr"`, `"multiclass": "ovo"`, `"multiclass": "occ"`, `"val_size": 0.4`,
		`"cluster": "hierarchical", "linkage": "complete"`, `"cluster": "kmeans", "n_init": 2`,
		`"local": {"method": "knn", "params": {"k": 3}}, "global": "knn"`,
	} {
		m := fitted(t, train, `{"n_replications": 5, `+option+`}`)
		got, right := learn.Predictions{Width: 3, Values: learntest.Predict(t, m, test.X)}, 0
		for i, y := range test.Y {
			if got.Class(i) == int(y) {
				right++
			}
		}
		if right < 260 {
			t.Errorf("%s: %d of 300 are right", option, right)
		}
		saved, err := m.Save()
		if err != nil {
			t.Fatal(err)
		}
		loaded, err := family()[0].Load(saved, learn.Shape{Features: 3, Classes: 3})
		if err != nil {
			t.Fatal(err)
		}
		learntest.Near(t, option, learntest.Predict(t, loaded, test.X), got.Values, 0)
	}
}

func TestOutputCodesTellEveryClassApart(t *testing.T) {
	for classes := 3; classes < 30; classes++ {
		if leastDifference(codeWords(classes, classes*3/2, 1)) < 2 {
			t.Errorf("two of %d classes have nearly the same code", classes)
		}
	}
}

func TestRefusalsNameTheParameter(t *testing.T) {
	l := family()[0]
	for params, want := range map[string]string{
		`{"frac": 0.1, "n_neighbors": 5}`: "frac and n_neighbors",
		`{"local": "multinom"}`:           "local must predict a number",
		`{"local": null}`:                 "local must name a method",
		`{"global": "lm"}`:                "global must predict one of two classes",
	} {
		if _, err := l.Fit(t.Context(), quadrants(50, 1), l.WithDefaults(parse(t, params)), 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", params, err, want)
		}
	}
}
