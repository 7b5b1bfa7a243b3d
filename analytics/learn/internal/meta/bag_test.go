package meta

import (
	"math"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/baseline"
	"github.com/foldwise/foldwise/analytics/learn/internal/learntest"
	"github.com/foldwise/foldwise/analytics/learn/internal/neighbours"
)

func bagging(method string, p learn.Params, members int) ([]*learn.Learner, learn.Params) {
	lookup := Among(append(baseline.Learners(), neighbours.Learners()...)...)
	return Learners(lookup), learn.Params{"learner": Value(method, p), "B": learn.Integer(members)}
}

// A bagged nearest neighbour gives the ith nearest of n rows the weight
// (1 − (i − 1)/n)ⁿ − (1 − i/n)ⁿ, the chance that it is the nearest drawn.
func TestBaggedNearestNeighbourHasKnownWeights(t *testing.T) {
	d := &learn.Data{X: learntest.Frame([]float64{1, 2, 3, 4}), Y: []float64{0, 1, 2, 3}, Classes: 4}
	family, p := bagging("knn", learn.Params{"k": learn.Integer(1)}, 4000)
	want := make([]float64, 4)
	for i := range want {
		want[i] = math.Pow(1-float64(i)/4, 4) - math.Pow(1-float64(i+1)/4, 4)
	}
	learntest.Near(t, "weights", learntest.Predict(t, learntest.Fit(t, family, "bag", d, p), d.X, 0), want, 0.02)
}

// Out of bag, the baseline's expected answer is the mean of the other rows.
func TestOutOfBagLeavesTheRowOut(t *testing.T) {
	d := &learn.Data{X: learntest.Frame([]float64{1, 2, 3}), Y: []float64{0, 0, 1}}
	family, p := bagging("null", nil, 4000)
	got, err := family[0].OutOfBag(t.Context(), d, p, 1)
	if err != nil {
		t.Fatal(err)
	}
	learntest.Near(t, "predictions", got.Values, []float64{0.5, 0.5, 0}, 0.03)
}

func TestVarsLimitsEachMember(t *testing.T) {
	d := learntest.Load(t, "concrete", "compressive_strength")
	family, p := bagging("null", nil, 40)
	seen := map[int]bool{}
	for _, m := range learntest.Fit(t, family, "bag", d, p.With("vars", learn.Integer(3))).(*model).members {
		if len(m.features) != 3 {
			t.Fatalf("a member has features %v", m.features)
		}
		for _, j := range m.features {
			seen[j] = true
		}
	}
	if len(seen) != len(d.X.Features) {
		t.Errorf("only %v were drawn", seen)
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	d := &learn.Data{X: learntest.Frame([]float64{1, 2, 3}), Y: []float64{0, 0, 1}}
	weighted := d.Take(stats.Sequence(3))
	weighted.Weights = []float64{1, 2, 3}
	family, p := bagging("knn", nil, 2)
	for want, c := range map[string]struct {
		data   *learn.Data
		params learn.Params
	}{
		"knn takes no case weights": {weighted, p},
		`no parameter "depth"`:      {d, p.With("learner", Value("knn", learn.Params{"depth": learn.Integer(1)}))},
	} {
		if _, err := family[0].Fit(t.Context(), c.data, c.params, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
