package match_test

import (
	"encoding/json"
	"math"
	"slices"
	"testing"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// observed simulates a study with covariates a, b and old, from the log odds of treatment and the
// outcome's mean.
func observed(seed uint64, rows int, logOdds func(a, b float64) float64, mean func(a, b, old, treat float64) float64) *table.Table {
	random := task.Rand(seed)
	normal := func(int) float64 { return random.NormFloat64() }
	a, b, old := numbers("a", rows, normal), numbers("b", rows, normal), numbers("old", rows, func(row int) float64 { return float64(row % 2) })
	treat := numbers("treat", rows, func(row int) float64 {
		return math.Floor(random.Float64() + stats.Logistic(logOdds(a.Numbers[row], b.Numbers[row])))
	})
	y := numbers("y", rows, func(row int) float64 {
		return mean(a.Numbers[row], b.Numbers[row], old.Numbers[row], treat.Numbers[row]) + random.NormFloat64()
	})
	return with(&table.Table{}, a, b, old, treat, y)
}

// The values are from stats::glm and stats::weighted.mean in R 4.
func TestWeightedEstimatesAgreeWithR(t *testing.T) {
	for estimand, want := range map[string]float64{"ATT": 1806.41773, "ATE": 1641.31578, "ATO": 1677.30106} {
		r, _ := run(t, testutil.Table(t, "lalonde"), lalonde+`, "samples": 1, "estimand": "`+estimand+`"`)
		testutil.Near(t, estimand, r.Effect.Weighted.Estimate, want, 1e-3)
		if estimand == "ATO" { // overlap weights balance every mean exactly
			testutil.Near(t, "the weighted difference in age", r.Effect.Weighted.Balance[0].SMD, 0, 1e-6)
			testutil.Near(t, "the headline", r.Estimate.Value, float64(r.Effect.DoublyRobust.Estimate), 0)
		}
	}
}

func TestNoSeedChangesTheOptimalMatch(t *testing.T) {
	data := testutil.Table(t, "lalonde")
	for _, matching := range []string{`{"method": "optimal"}`, `{"method": "optimal", "distance": "mahalanobis", "exact": ["black"]}`} {
		fields := lalonde + `, "samples": 1, "matching": ` + matching
		one, _ := run(t, data, fields)
		other, _ := run(t, data, fields+`, "seed": 2`)
		if *one.Estimate != *other.Estimate || one.Matched.Treated < 150 {
			t.Errorf("%s: %+v and %+v, with %+v matched", matching, one.Estimate, other.Estimate, one.Matched)
		}
	}
}

func TestAConfoundingProductIsFoundAndItsRemedyWorks(t *testing.T) {
	data := observed(1, 1500, func(a, b float64) float64 { return a*b - 1 }, func(a, b, _, _ float64) float64 { return a * b })
	r, _ := run(t, data, `"formula": "treat ~ a + b", "outcome": "y", "samples": 1`)
	at := slices.IndexFunc(r.Notes, func(n report.Note) bool { return n.Code == "unbalanced_products" && n.Warning })
	if at < 0 {
		t.Fatalf("the notes are %+v", r.Notes)
	}
	wantWords(t, r.Verdict, `Beware: the matched groups differ`, `product of "a" and "b"`)
	var patch struct{ Formula json.RawMessage }
	testutil.Must(t, json.Unmarshal(r.Notes[at].Remedy.Patch, &patch))
	r, _ = run(t, data, `"formula": `+string(patch.Formula)+`, "outcome": "y", "samples": 1`)
	if testutil.HasNote(r.Notes, "unbalanced_products") || !(r.Estimate.Lower < 0 && r.Estimate.Upper > 0) {
		t.Errorf("after the remedy, the verdict is %q", r.Verdict)
	}
}

func TestARandomisedTrialIsSeldomCalledUnbalanced(t *testing.T) {
	const trials = 30
	denied := 0
	for seed := range uint64(trials) {
		data := observed(seed, 150, func(_, _ float64) float64 { return 0 }, func(a, _, _, _ float64) float64 { return a })
		r, _ := run(t, data, `"formula": "treat ~ a + b + old", "outcome": "y", "samples": 1`)
		if testutil.HasNote(r.Notes, "poor_balance") || testutil.HasNote(r.Notes, "unbalanced_products") {
			denied++
		}
	}
	if denied > 4 {
		t.Errorf("balance was denied in %d of %d trials", denied, trials)
	}
}

func TestSubgroupsHaveTheirOwnEffects(t *testing.T) {
	data := observed(2, 3000, func(a, _ float64) float64 { return a / 2 }, func(a, _, old, treat float64) float64 { return a + treat*(1+3*old) })
	r, _ := run(t, data, `"formula": "treat ~ a + b", "outcome": "y", "samples": 1, "estimand": "ATE", "subgroups": ["old", "b"]`)
	for i, want := range []float64{1, 4, 2.5, 2.5, 2.5} {
		testutil.Near(t, r.Subgroups[i].Column+" "+r.Subgroups[i].Level, r.Subgroups[i].Estimate, want, 0.25)
	}
	if tests := r.SubgroupTests; !(tests[0].P < 1e-6 && tests[1].P > 0.01) || tests[1].DF != 2 {
		t.Errorf("the tests are %+v", tests)
	}
	wantWords(t, r.Verdict, `The effect differs with "old"`)
	testutil.Refuses(t, spec(`"formula": "treat ~ a", "subgroups": ["old"]`), data, "needs an outcome")
}

func TestLearnersMendWhatBothRegressionsGetWrong(t *testing.T) {
	data := observed(3, 1500, func(a, _ float64) float64 { return min(a*a, 3) - 1 }, func(a, _, _, _ float64) float64 { return a * a })
	const fields = `"formula": "treat ~ a + b", "outcome": "y", "samples": 1, "estimand": "ATE"`
	linear, _ := run(t, data, fields)
	flexible, _ := run(t, data, fields+`, "outcome_learner": "earth", "treatment_learner": "rpart"`)
	if !(linear.Estimate.Value > 0.5) {
		t.Errorf("the regressions should be fooled, and give %+v", linear.Estimate)
	}
	testutil.Near(t, "the effect by learners", flexible.Estimate.Value, 0, 0.2)
	testutil.Refuses(t, spec(fields+`, "treatment_learner": "lm"`), data, `cannot predict "treat"`)
}
