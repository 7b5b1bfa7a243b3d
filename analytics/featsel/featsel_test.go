package featsel_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/featsel"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/train"
)

func spec(model, search string) string {
	return `{"kind": "select", "formula": "y ~ .", "seed": 1, "resampling": {"number": 5}, "model": ` + model + `, "search": ` + search + `}`
}

func TestSearchesFindPlantedColumns(t *testing.T) {
	data := testutil.Simulate(1, 200, 12, func(x []float64, noise float64) float64 { return 2*x[2] - 2*x[7] + noise })
	shops, y := make([]string, 200), testutil.Column(t, data, "y").Numbers
	for i := range shops {
		shops[i] = []string{"north", "south", "west"}[i%3]
		y[i] += 3 * float64(i%3)
	}
	data.Columns = append(data.Columns, table.NewLabels("the shop", shops))

	for _, search := range []string{
		`{"method": "rfe", "sizes": [1, 3, 6], "selection": "tolerance"}`,
		`{"method": "rfe", "sizes": [2, 3, 4], "rerank": true}`,
		`{"method": "filter", "correction": "bonferroni"}`,
		`{"method": "genetic", "population": 36, "iterations": 8, "elite": 2}`,
		`{"method": "genetic", "population": 36, "iterations": 8, "parents": "roulette", "crossover_operator": "uniform"}`,
		`{"method": "genetic", "population": 36, "iterations": 8, "parents": "tournament", "mutation": 0.5}`,
		`{"method": "annealing", "iterations": 80, "improve": 10}`,
	} {
		r, model := testutil.Run[*featsel.Result](t, spec(`{"method": "lm"}`, search), data)
		for _, planted := range []string{"x3", "x8", "the shop"} {
			if !slices.Contains(r.Selected, planted) || len(r.Selected) > 8 || r.Stability < 0.4 {
				t.Errorf("%s chose %v with stability %v", search, r.Selected, r.Stability)
			}
		}
		testutil.Near(t, search+" error", r.Metrics["rmse"], 1, 0.15)

		only := &table.Table{Columns: slices.DeleteFunc(slices.Clone(data.Columns), func(c *table.Column) bool { return !slices.Contains(r.Selected, c.Name) })}
		testutil.Near(t, "a prediction", testutil.Column(t, testutil.Predict(t, model, only, analysis.PredictOptions{}), "prediction").Numbers[0], y[0], 3)
	}
}

func TestTrainingOnTheChoiceWarnsThatItIsFlattered(t *testing.T) {
	data := testutil.Simulate(1, 120, 4, func(x []float64, noise float64) float64 { return 2*x[0] + noise })
	r, _ := testutil.Run[*featsel.Result](t, spec(`{"method": "knn", "grid": {"k": [1, 15]}}`, `{"sizes": [1, 2]}`), data)
	if !slices.Equal(r.Selected, []string{"x1"}) || r.Models[0].Params.Int("k") != 15 {
		t.Fatalf("chose %v with %v", r.Selected, r.Models[0].Params)
	}
	next, model := testutil.Run[*train.Result](t, strings.Replace(string(r.TrainSpec), "{", `{"models": [{"method": "lm"}], `, 1), data)
	if !strings.Contains(next.Verdict, "flatters") || len(model.Info().Fields) != 1 {
		t.Errorf("%s, from %v", next.Verdict, model.Info().Fields)
	}
}

// With 400 columns of noise and 80 rows, each search finds columns that look good on the rows it saw.
func TestNoiseReportsChance(t *testing.T) {
	data := testutil.Simulate(2, 80, 400, func(_ []float64, noise float64) float64 { return testutil.Above(noise, 0) })
	for _, search := range []string{
		`{"method": "rfe", "sizes": [5, 20]}`, `{"method": "filter"}`, `{"method": "filter", "threshold": 1e-9}`,
		`{"method": "genetic", "population": 8, "iterations": 4}`, `{"method": "annealing", "iterations": 25}`,
	} {
		r, _ := testutil.Run[*featsel.Result](t, spec(`{"method": "nb", "params": {"usekernel": false}}`, search), data)
		testutil.Near(t, search, r.Metrics["roc_auc"], 0.5, 0.17)
		if last := r.Profile[len(r.Profile)-1]; !strings.HasPrefix(r.Verdict, "No") || last.Inner < last.Metrics["roc_auc"] {
			t.Errorf("%s: inner score %v; %s", search, last.Inner, r.Verdict)
		}
	}
}

func TestAFilterMakesRoomForAModelThatNeedsMoreRowsThanColumns(t *testing.T) {
	data := testutil.Simulate(1, 60, 80, func(x []float64, noise float64) float64 { return 4*x[0] + noise })
	r, _ := testutil.Run[*featsel.Result](t, spec(`{"method": "gam"}`, `{"method": "filter", "correction": "bonferroni"}`), data)
	if !slices.Contains(r.Selected, "x1") {
		t.Errorf("chose %v", r.Selected)
	}
}

func TestBadSearchesAreRefused(t *testing.T) {
	data := testutil.Simulate(1, 40, 3, func(_ []float64, noise float64) float64 { return noise })
	for search, want := range map[string]string{
		`{"method": "greedy"}`: "rfe, filter", `{"sizes": [0]}`: "sizes", `{"method": "genetic", "elite": 50}`: "elite",
		`{"method": "genetic", "iterations": 100000}`: "--max-fits", `{"selection": "least"}`: "tolerance",
	} {
		testutil.Refuses(t, spec(`{"method": "lm"}`, search), data, want)
	}
}

func BenchmarkFilterWideTable(b *testing.B) {
	data := testutil.Simulate(1, 200, 9999, func(x []float64, noise float64) float64 { return testutil.Above(x[0]+x[1]+noise, 0) })
	for b.Loop() {
		if _, _, err := testutil.Try(b, `{"kind": "select", "formula": "y ~ .", "seed": 1, "search": {"method": "filter"}}`, analysis.Input{Data: data}); err != nil {
			b.Fatal(err)
		}
	}
}

// With more columns than rows, least squares keeps whichever come first in the file.
func TestEliminationLooksPastTheFirstColumnsOfAWideTable(t *testing.T) {
	data := testutil.Simulate(1, 50, 90, func(x []float64, noise float64) float64 { return 3*x[79] - 3*x[84] + noise })
	r, _ := testutil.Run[*featsel.Result](t, spec(`{"method": "lm"}`, `{"method": "rfe", "sizes": [2, 5]}`), data)
	if !slices.Contains(r.Selected, "x80") || !slices.Contains(r.Selected, "x85") || len(r.Selected) > 5 {
		t.Errorf("x80 and x85 were planted, and it chose %v", r.Selected)
	}
}

func TestTheWordsSayHowTheStepWasPicked(t *testing.T) {
	data := testutil.Simulate(1, 100, 4, func(x []float64, noise float64) float64 { return 2*x[0] + noise })
	for search, want := range map[string]string{
		`{}`:                         "picked the smallest size within one standard error",
		`{"sizes": [1, 2]}`:          "picked the best size",
		`{"selection": "tolerance"}`: "within 1.5% of the best",
		`{"take": 40}`:               "The size, 4, was set by hand",
		`{"method": "annealing", "iterations": 5, "take": 3}`: "The iteration, 3, was set by hand",
	} {
		r, _ := testutil.Run[*featsel.Result](t, spec(`{"method": "lm"}`, search), data)
		if !strings.Contains(r.Methods, want) || strings.Contains(r.Verdict, "no smaller set") {
			t.Errorf("%s: %s\n%s", search, r.Methods, r.Verdict)
		}
	}
}

func TestTakingAStepOverridesTheChoice(t *testing.T) {
	data := testutil.Simulate(1, 200, 9, func(x []float64, noise float64) float64 { return 2*x[0] + x[1] + noise })
	if r, _ := testutil.Run[*featsel.Result](t, spec(`{"method": "lm"}`, `{}`), data); !slices.Equal(r.Selected, []string{"x1", "x2"}) {
		t.Errorf("by default it chose %v", r.Selected)
	}
	for size, want := range map[string]int{"1": 1, "6": 6, "40": 9} {
		if r, _ := testutil.Run[*featsel.Result](t, spec(`{"method": "lm"}`, `{"take": `+size+`}`), data); len(r.Selected) != want || r.Selected[0] != "x1" {
			t.Errorf("taking %s gave %v", size, r.Selected)
		}
	}
	r, _ := testutil.Run[*featsel.Result](t, spec(`{"method": "lm"}`, `{"method": "annealing", "iterations": 20, "take": 3}`), data)
	if !r.Profile[2].Chosen || r.Metrics["rmse"] != r.Profile[2].Metrics["rmse"] {
		t.Errorf("the third iteration is %+v, and the result has %v", r.Profile[2], r.Metrics)
	}
	testutil.Refuses(t, spec(`{"method": "lm"}`, `{"method": "annealing", "iterations": 20, "take": 21}`), data, "no more than the iterations")
}

// A forest's own importance puts every number above a yes/no column, however idle.
func TestTwoRealFlagsAreNotBuriedByRandomNumbers(t *testing.T) {
	data := testutil.Simulate(1, 300, 8, func(x []float64, noise float64) float64 {
		return testutil.Above(1.5*testutil.Above(x[0], 0)+1.5*testutil.Above(x[1], 0)+noise, 1.5)
	})
	for _, flag := range data.Columns[:2] {
		for i, x := range flag.Numbers {
			flag.Numbers[i] = testutil.Above(x, 0)
		}
	}
	r, _ := testutil.Run[*featsel.Result](t, spec(`{"method": "rf", "params": {"ntree": 40}}`, `{}`), data)
	if !slices.Equal(r.Selected, []string{"x1", "x2"}) || !*r.Estimate.BeatsBaseline {
		t.Error(r.Verdict)
	}
	r, _ = testutil.Run[*featsel.Result](t, spec(`{"method": "rf", "params": {"ntree": 40}}`, `{"sizes": [3], "take": 3}`), data)
	if !strings.Contains(r.Verdict, "chosen: x1, x2 and") && !strings.Contains(r.Verdict, "chosen: x2, x1 and") {
		t.Errorf("the idle column should come last: %s", r.Verdict)
	}
}

// Two random sets of 5 among 20 columns overlap by about 0.16.
func TestNoiseIsNeitherFoundNorStable(t *testing.T) {
	const tables = 30
	var found, area, stability float64
	for seed := range uint64(tables) {
		data := testutil.Simulate(seed, 100, 20, func(_ []float64, noise float64) float64 { return testutil.Above(noise, 0) })
		r, _ := testutil.Run[*featsel.Result](t, spec(`{"method": "glm"}`, `{"sizes": [2, 5, 10], "take": 5}`), data)
		if *r.Estimate.BeatsBaseline {
			found++
		}
		area += float64(r.Estimate.Value) / tables
		stability += float64(r.Stability) / tables
	}
	if found > 2 {
		t.Errorf("a signal was found in %v tables of noise, of %d", found, tables)
	}
	testutil.Near(t, "the mean area", area, 0.5, 0.04)
	testutil.Near(t, "the mean stability", stability, 0.16, 0.06)
}
