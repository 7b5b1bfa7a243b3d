package train_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/analytics/train"
)

func line(x []float64, noise float64) float64 { return 3*x[0] + x[1] + noise }

func TestSelectionRulesPreferSimplerCandidates(t *testing.T) {
	data := testutil.Simulate(1, 200, 5, line)
	lambda := map[string]float64{}
	for _, rule := range []string{"best", "oneSE", "tolerance"} {
		r, _ := run(t, data, `"formula": "y ~ .", "selection": "`+rule+`", "tolerance": 30,
			"models": [{"method": "glmnet", "params": {"alpha": 1}, "grid": {"lambda": [0.001, 0.1, 0.5, 2]}}]`)
		lambda[rule] = r.Models[0].Params.Float("lambda")
	}
	if lambda["best"] > lambda["oneSE"] || lambda["oneSE"] != 0.1 || lambda["tolerance"] != 0.5 {
		t.Errorf("chosen penalties: %v", lambda)
	}
}

func TestAdaptiveResamplingSavesFitsAndKeepsTheWinner(t *testing.T) {
	data := testutil.Simulate(1, 200, 2, line)
	models := `"formula": "y ~ .", "models": [{"method": "rf", "params": {"ntree": 10, "mtry": 2}, "grid": {"nodesize": [5, 60, 120, 190]}}], `
	full, _ := run(t, data, models+`"resampling": {"method": "boot", "number": 20}`)
	for _, test := range []string{"gls", "BT"} {
		r, _ := run(t, data, models+`"resampling": {"method": "adaptive_boot", "number": 20, "adaptive": {"method": "`+test+`"}}`)
		if r.FitsSaved < 30 || r.Fits+r.FitsSaved != full.Fits || !testutil.HasNote(r.Notes, "adaptive") || !reflect.DeepEqual(r.Models[0].Resamples, full.Models[0].Resamples) {
			t.Errorf("%s did %d fits and saved %d of %d, and chose %v", test, r.Fits, r.FitsSaved, full.Fits, r.Models[0].Params)
		}
	}
}

func TestRandomSearchAndRefit(t *testing.T) {
	data := testutil.Simulate(1, 100, 3, line)
	text := `"formula": "y ~ .", "models": [{"method": "glmnet", "search": "random", "tune_length": 7}]`
	r, _ := run(t, data, text)
	if len(r.Models[0].Candidates) != 7 {
		t.Fatalf("%d candidates, want 7", len(r.Models[0].Candidates))
	}
	parsed, _ := analytics.ParseSpec([]byte(spec(text)))
	refit, _ := json.Marshal(parsed.(*train.Spec).Refit(&r.Models[0], learn.Params{"alpha": learn.Number(1), "lambda": learn.Number(2)}))
	again, _ := testutil.Run[*train.Result](t, string(refit), data)
	if again.Fits != 0 || !slices.Equal(again.Models[0].Uses, []string{"x1"}) || !strings.Contains(again.Verdict, "No rows were held out") {
		t.Errorf("the refit took %d tuning fits, uses %v and says %q", again.Fits, again.Models[0].Uses, again.Verdict)
	}
}

func TestBoundsHoldPredictionsAndIntervals(t *testing.T) {
	data := testutil.Simulate(1, 100, 2, line)
	far := &table.Table{Columns: []*table.Column{table.NewNumbers("x1", []float64{-50, 50}), table.NewNumbers("x2", []float64{0, 0})}}
	for bounds, low := range map[string]float64{`[0, null]`: 0, `"observed"`: slices.Min(data.Columns[2].Numbers)} {
		_, model := run(t, data, `"formula": "y ~ .", "models": [{"method": "lm"}], "prediction_bounds": `+bounds)
		answer := testutil.Predict(t, model, far, analysis.PredictOptions{})
		testutil.Near(t, bounds+" prediction", testutil.Column(t, answer, "prediction").Numbers[0], low, 0)
		testutil.Near(t, bounds+" lower limit", testutil.Column(t, answer, "lower").Numbers[0], low, 0)
	}
}

func TestHeldOutPredictionsGiveTheScores(t *testing.T) {
	data := testutil.Simulate(1, 100, 2, line)
	data.Columns[2].Numbers[0] = math.NaN()
	_, out, err := testutil.Try(t, spec(`"formula": "y ~ .", "holdout": {"fraction": 0.2}, "resampling": {"method": "LOOCV"}, "models": [{"method": "lm"}]`), analysis.Input{Data: data})
	if err != nil || out.Table.Rows() != 99 {
		t.Fatal(err)
	}
	squares := map[string][]float64{}
	for i, row := range testutil.Column(t, out.Table, "row").Numbers {
		residual := data.Columns[2].Numbers[int(row)-1] - testutil.Column(t, out.Table, "lm").Numbers[i]
		part := testutil.Column(t, out.Table, "held_out_in").Label(i)
		squares[part] = append(squares[part], residual*residual)
	}
	lm := out.Result.(*train.Result).Models[0]
	testutil.Near(t, "the resampled error", lm.Metrics["rmse"], math.Sqrt(stats.Mean(squares["resamples"])), 1e-12)
	testutil.Near(t, "the holdout's error", lm.TestMetrics["rmse"], math.Sqrt(stats.Mean(squares["holdout"])), 1e-12)
}

func TestIntervalsOfCountsStayAboveZero(t *testing.T) {
	data := testutil.Simulate(1, 100, 1, func(x []float64, noise float64) float64 { return math.Round(math.Exp(x[0] + noise/2)) })
	_, model := run(t, data, `"formula": "y ~ .", "models": [{"method": "glm", "params": {"family": "poisson"}}]`)
	testutil.Near(t, "the least lower limit", slices.Min(testutil.Column(t, testutil.Predict(t, model, data, analysis.PredictOptions{}), "lower").Numbers), 0, 0)
}

func TestHoldoutTeachesNothing(t *testing.T) {
	data := testutil.Simulate(1, 120, 2, line)
	data.Columns = append(data.Columns, table.NewLabels("part", append(slices.Repeat([]string{"train"}, 100), slices.Repeat([]string{"test"}, 20)...)))
	text := `"formula": "y ~ .", "holdout": {"column": "part", "value": "test"}, "models": [{"method": "knn"}]`
	before, _ := run(t, data, text)
	for row := 100; row < 120; row++ {
		data.Columns[0].Numbers[row] *= 1000
	}
	after, _ := run(t, data, text)
	if !reflect.DeepEqual(before.Models[0].Resamples, after.Models[0].Resamples) || before.Models[0].TestMetrics["rmse"] >= after.Models[0].TestMetrics["rmse"] {
		t.Error("the holdout's rows changed the tuning, or did not change their own score")
	}
}

// For y = 3·x1 + x2 + noise, shuffling x1 makes the error √(1 + 2·9), and its effect is a line of slope 3.
func TestExplanationFindsTheTruth(t *testing.T) {
	r, _ := run(t, testutil.Simulate(1, 1500, 3, line), `"formula": "y ~ . + I(x1^2)", "explain": true, "models": [{"method": "lm"}, {"method": "knn"}]`)
	lm := &r.Models[0]
	testutil.Near(t, "x1's permutation importance", importance(lm, "x1").Permutation, math.Sqrt(19)-1, 0.25)
	testutil.Near(t, "x3's permutation importance", importance(lm, "x3").Permutation, 0, 0.02)
	effect := lm.Effects[0]
	last := len(effect.Values) - 1
	testutil.Near(t, effect.Column+"'s slope", float64(effect.Curves[0].Mean[last]-effect.Curves[0].Mean[0])/(effect.Values[last]-effect.Values[0]), 3, 0.1)
	if knn := &r.Models[1]; knn.ImportanceFrom != "filter" || importance(knn, "x1").Model != 100 || !importance(lm, "I(x1^2)").Derived {
		t.Errorf("importance from %s: %v", knn.ImportanceFrom, knn.Importance)
	}
}

func TestThreadsDoNotChangeTheNumbers(t *testing.T) {
	var results []string
	for _, threads := range []int{1, 5} {
		parsed, _ := analytics.ParseSpec([]byte(spec(`"formula": "species ~ .", "explain": true, "sampling": "smote", "resampling": {"method": "boot632", "number": 4},
			"models": [{"method": "rf", "params": {"ntree": 20}}, {"method": "knn"}, {"method": "gbm", "tune_length": 1}]`)))
		out, err := analytics.Run(task.WithBudget(t.Context(), task.NewBudget(threads)), parsed, analysis.Input{Data: testutil.Table(t, "penguins")})
		if err != nil {
			t.Fatal(err)
		}
		r := out.Result.(*train.Result)
		for _, m := range []*scorecard.Model{&r.Models[0], &r.Models[1], &r.Models[2], r.Baseline} {
			m.Seconds, m.TuningSeconds = 0, 0
		}
		text, _ := json.Marshal(r)
		results = append(results, string(text))
	}
	if results[0] != results[1] || len(results[0]) < 1000 {
		t.Error("one thread and five give different results")
	}
}

func TestProgressRisesAndCancellingStops(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	parsed, _ := analytics.ParseSpec([]byte(spec(`"formula": "y ~ ."`)))
	var last analysis.Progress
	_, err := analytics.Run(ctx, parsed, analysis.Input{Data: testutil.Simulate(1, 300, 3, line), Progress: func(p analysis.Progress) {
		if p.Fraction < last.Fraction {
			t.Errorf("progress fell from %v to %v", last.Fraction, p.Fraction)
		}
		if last = p; len(p.Standings) == 3 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || last.Standings[0].Value > last.Standings[2].Value {
		t.Errorf("stopped with %v at %v", err, last)
	}
}

// x1 alone marks class 0, and x2 parts the other two. Shuffling x1 takes class 0's area from 1 to ½.
func TestImportanceByClass(t *testing.T) {
	data := testutil.Simulate(1, 900, 3, func(x []float64, _ float64) float64 {
		return testutil.Above(x[0], -0.5) * (1 + testutil.Above(x[1], 0))
	})
	r, _ := run(t, data, `"formula": "y ~ .", "task": "classification", "explain": true, "models": [{"method": "rpart", "params": {"cp": 0.01}}]`)
	of := func(column string) []report.Num { return importance(&r.Models[0], column).ByClass }
	testutil.Near(t, "x1 for class 0", of("x1")[0], 0.5, 0.05)
	testutil.Near(t, "x2 for class 0", of("x2")[0], 0, 0.01)
	testutil.Near(t, "x3 for class 2", of("x3")[2], 0, 0.01)
	if of("x2")[1] < 0.3 || of("x2")[2] < 0.3 {
		t.Errorf("x2 has %v", of("x2"))
	}
}

// Wanted values are from R 4.2's lm, glm and MASS's polr, and nnet's multinom.
func TestAnInterceptAloneHasItsInterval(t *testing.T) {
	for _, c := range []struct {
		table, fields      string
		estimate, stdError float64
	}{
		{"concrete", `"formula": "compressive_strength ~ 1", "models": [{"method": "lm"}]`, 35.8179612, 0.5205317},
		{"epilepsy", `"formula": "seizures ~ 1", "models": [{"method": "glm", "params": {"family": "poisson"}}]`, 2.1107267, 0.0226572},
		{"contraception", `"formula": "use ~ 1", "positive": "Y", "models": [{"method": "glm"}]`, -0.4370216, 0.0465681},
		{"housing", `"formula": "Sat ~ 1", "models": [{"method": "polr"}]`, -0.4163833, 0.0498415},
		{"housing", `"formula": "Sat ~ 1", "models": [{"method": "multinom", "params": {"decay": 0}}]`, -0.1639288, 0.0571023},
	} {
		r, _ := run(t, testutil.Table(t, c.table), c.fields)
		found := r.Models[0].Coefficients
		if len(found) == 0 {
			t.Fatalf("%s gave no coefficients", c.fields)
		}
		testutil.Near(t, c.fields+" estimate", found[0].Estimate, c.estimate, 1e-5)
		testutil.Near(t, c.fields+" standard error", found[0].StdError, c.stdError, 1e-5)
	}
}
