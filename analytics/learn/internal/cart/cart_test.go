package cart_test

import (
	"math"
	"slices"
	"testing"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/cart"
	"github.com/foldwise/foldwise/analytics/learn/internal/learntest"
)

func leaves(n *learn.TreeNode) int {
	if n.Children == nil {
		return 1
	}
	return leaves(n.Children[0]) + leaves(n.Children[1])
}

// The leaves and training errors are those of rpart 4.1.19, and of partykit 1.2-16's ctree.
func TestTreesAreRs(t *testing.T) {
	concrete, vehicle := learntest.Load(t, "concrete", "compressive_strength"), learntest.Load(t, "vehicle", "Class")
	sonar, weighted := learntest.Load(t, "sonar", "Class"), *concrete
	weighted.Weights = slices.Repeat([]float64{1, 2, 3}, 344)[:1030]
	someChurn := learntest.Load(t, "churn", "churn",
		"area_code", "international_plan", "voice_mail_plan", "total_day_minutes", "number_customer_service_calls")
	for _, c := range []struct {
		name, method, param string
		value               float64
		data                *learn.Data
		leaves, squares     float64
	}{
		{"a number", "rpart", "cp", 0.01, concrete, 13, 74576.7487175},
		{"a large tree", "rpart", "cp", 0.001, concrete, 56, 32229.3357335},
		{"weights", "rpart", "cp", 0.01, &weighted, 14, 71879.2256145},
		{"two classes", "rpart", "cp", 0.01, sonar, 7, 40.306993007},
		{"many levels", "rpart", "cp", 0.01, learntest.Load(t, "churn", "churn"), 14, 456.85366814},
		{"four classes", "rpart", "cp", 0.01, vehicle, 11, 307.838313586},
		{"classes by levels", "rpart", "cp", 0.001, learntest.Load(t, "housing", "Type"), 5, 1141.05537187},
		{"a number", "rpart2", "maxdepth", 3, concrete, 8, 107606.129904},
		{"a number", "ctree", "mincriterion", 0.95, concrete, 45, 44320.7059331},
		{"two classes", "ctree", "mincriterion", 0.95, sonar, 5, 56.1876561772},
		{"four classes", "ctree", "mincriterion", 0.95, vehicle, 28, 245.52623589},
		{"levels", "ctree", "mincriterion", 0.95, someChurn, 12, 726.055174543},
		{"classes by levels", "ctree", "mincriterion", 0.95, learntest.Load(t, "housing", "Sat"), 6, 1043.75955069},
	} {
		t.Run(c.method+" "+c.name, func(t *testing.T) {
			m := learntest.Fit(t, cart.Learners(), c.method, c.data, learn.Params{c.param: learn.Number(c.value)})
			got := []float64{learntest.SquaredError(c.data, learntest.Predict(t, m, c.data.X)), float64(leaves(m.(learn.Drawable).Tree()))}
			learntest.Near(t, "squared error and leaves", got, []float64{c.squares, c.leaves}, 1e-9)
		})
	}
}

// rpart 4.1.19 lists these five splits of the root, each with its share of the total squares.
func TestImportanceCreditsRivalSplits(t *testing.T) {
	d := learntest.Load(t, "concrete", "compressive_strength")
	m := learntest.Fit(t, cart.Learners(), "rpart2", d, learn.Params{"maxdepth": learn.Integer(1)})
	root := m.(learn.Drawable).Tree()
	total, shares := learntest.SquaredError(d, slices.Repeat(root.Value, len(d.Y))), m.(learn.Ranker).Importance()
	for j := range shares {
		shares[j] /= total
	}
	learntest.Near(t, "share", shares, []float64{0.2030521606, 0, 0, 0.1564952952, 0.1211529485, 0.0668201423, 0, 0.2480823057}, 1e-9)
	if got := root.Children[0].Rule + "; " + root.Children[1].Rule; got != "age < 21; age ≥ 21" {
		t.Errorf("rules: %s", got)
	}
}

func TestRulesNameLevelsAndMissingValues(t *testing.T) {
	missing := math.NaN()
	for _, c := range []struct {
		levels      []string
		values      []float64 // the outcome is 0 for the first two and 1 for the others
		left, right string
	}{
		{nil, []float64{1, 2, 3, missing}, "x < 2.5", "x ≥ 2.5 or missing"},
		{nil, []float64{missing, 1, 2, 3}, "x < 1.5 or missing", "x ≥ 1.5"},
		{nil, []float64{1, 2, missing, missing}, "x is not missing", "x is missing"},
		{nil, []float64{1, 100000.1, 100000.2, 2e5}, "x < 100000.15", "x ≥ 100000.15"},
		{[]string{"a", "b", "c"}, []float64{0, 2, 1, missing}, "x is a or c", "x is b or missing"},
	} {
		x := &learn.Frame{Rows: 4, Features: []learn.Feature{{Name: "x", Levels: c.levels, Values: c.values}}}
		d := &learn.Data{X: x, Y: []float64{0, 0, 1, 1}}
		m := learntest.Fit(t, cart.Learners(), "rpart", d, learntest.Params(map[string]float64{"cp": 0, "minsplit": 2, "minbucket": 1}))
		learntest.Near(t, c.left, learntest.Predict(t, m, x), d.Y, 0)
		if children := m.(learn.Drawable).Tree().Children; children[0].Rule != c.left || children[1].Rule != c.right {
			t.Errorf("got %q and %q, want %q and %q", children[0].Rule, children[1].Rule, c.left, c.right)
		}
	}
}

func TestSplitsOnLevelsAndMissingValues(t *testing.T) {
	learntest.SolvesPuzzle(t, cart.Learners(), "rpart", nil)
	learntest.SolvesPuzzle(t, cart.Learners(), "ctree", nil)
}

// With an outcome of pure noise, the adjusted test should split about 5% of the time.
func TestConditionalTreeHoldsItsLevel(t *testing.T) {
	const trials = 400
	split := 0
	for trial := range uint64(trials) {
		d := learntest.Friedman(200, 5, 0, 1e6, trial)
		d.X.Features = append(d.X.Features, learntest.Category(200, 10, trials+trial))
		m := learntest.Fit(t, cart.Learners(), "ctree", d, learn.Params{"mincriterion": learn.Number(0.95)})
		if m.(learn.Drawable).Tree().Children != nil {
			split++
		}
	}
	if split < 8 || split > 33 { // 20, give or take three standard errors
		t.Errorf("split %d of %d times", split, trials)
	}
}

func BenchmarkTree(b *testing.B) {
	d := learntest.Load(b, "churn", "churn")
	for b.Loop() {
		learntest.Fit(b, cart.Learners(), "rpart", d, learn.Params{"cp": learn.Number(0.001)})
	}
}
