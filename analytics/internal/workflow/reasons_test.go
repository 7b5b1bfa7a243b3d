package workflow_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/train"
)

func fit(t *testing.T, data *table.Table, fields string) analysis.Model {
	t.Helper()
	_, model := testutil.Run[*train.Result](t, `{"kind": "train", "seed": 1, "explain": false, "resampling": {"number": 3}, `+fields+`}`, data)
	return model
}

func TestContributionsSumToThePrediction(t *testing.T) {
	penguins := testutil.Table(t, "penguins")
	const trees = `{"method": "rf", "params": {"ntree": 20, "mtry": 2}}, {"method": "gbm", "tune_length": 1}, {"method": "rpart", "tune_length": 1}`
	const sampled = `{"method": "knn", "tune_length": 1}`
	for _, c := range []struct{ fields, linear string }{
		{`"formula": "body_mass_g ~ ."`, "lm"},
		{`"formula": "body_mass_g ~ .", "outcome_transform": "log", "prediction_bounds": [3200, 5500]`, "lm"},
		{`"formula": "sex ~ .", "sampling": "down", "calibrate": true`, "glm"},
		{`"formula": "island ~ .", "calibrate": true`, "multinom"},
	} {
		model := fit(t, penguins, fmt.Sprintf(`%s, "models": [{"method": %q, "tune_length": 1}, %s, %s]`, c.fields, c.linear, trees, sampled))
		info, rows := model.Info(), penguins.Take(stats.Evenly(penguins.Rows(), 12))
		for i, name := range info.Models {
			answer := testutil.Predict(t, model, rows, analysis.PredictOptions{Model: name, Contributions: true})
			for row := range rows.Rows() {
				sum, target := 0.0, testutil.Column(t, answer, "prediction")
				for _, column := range answer.Columns {
					if strings.HasPrefix(column.Name, "contribution_") {
						sum += column.Numbers[row]
					}
				}
				if info.Positive != "" {
					target = testutil.Column(t, answer, "prob_"+info.Positive)
				} else if info.Classes != nil {
					target = testutil.Column(t, answer, "prob_"+target.Label(row))
				}
				testutil.Near(t, c.fields+": "+name, sum, target.Numbers[row], 1e-6*(1+target.Numbers[row]))
			}
			if exact := model.(*workflow.Predictor).HasExactContributions(i); exact != (name != "knn") {
				t.Errorf("%s: %s is exact: %v", c.fields, name, exact)
			}
		}
	}
}

// In a linear model a column contributes its slope times its distance from its mean.
func TestReasonsOfAKnownLine(t *testing.T) {
	data := testutil.Simulate(1, 400, 3, func(x []float64, _ float64) float64 { return 5 + 3*x[0] - 2*x[1] })
	rows := testutil.CSV(t, "x1,x2,x3;1,-3,9;2,0.5,0")
	for formula, within := range map[string]float64{"y ~ .": 1e-8, "y ~ x1 + x2 + x1:x3": 0.15} { // an interaction is sampled
		answer := testutil.Predict(t, fit(t, data, `"formula": "`+formula+`", "models": [{"method": "lm"}]`), rows, analysis.PredictOptions{Reasons: 2})
		first, value := testutil.Column(t, answer, "reason_1"), testutil.Column(t, answer, "reason_1_value")
		if got := first.Label(0) + " " + value.Label(0) + ", " + first.Label(1) + " " + value.Label(1); got != "x2 -3, x1 2" {
			t.Errorf("%s: the main reasons are %s", formula, got)
		}
		testutil.Near(t, formula, testutil.Column(t, answer, "reason_1_effect").Numbers[0], -2*(-3-stats.Mean(data.Columns[1].Numbers)), within)
		testutil.Near(t, formula, testutil.Column(t, answer, "reason_2_effect").Numbers[0], 3*(1-stats.Mean(data.Columns[0].Numbers)), within)
	}
}

func TestAColumnThatIsNotUsedIsNoReason(t *testing.T) {
	data := testutil.Simulate(1, 300, 2, func(x []float64, _ float64) float64 { return 10 * testutil.Above(x[0], 0) })
	model := fit(t, data, `"formula": "y ~ .", "task": "regression", "models": [{"method": "rpart", "params": {"cp": 0.1}}]`)
	answer := testutil.Predict(t, model, data.Take([]int{0}), analysis.PredictOptions{Reasons: 9})
	if second := testutil.Column(t, answer, "reason_2"); !second.Missing(0) || !math.IsNaN(testutil.Column(t, answer, "reason_2_effect").Numbers[0]) {
		t.Errorf("the second reason is %q", second.Label(0))
	}
	if _, err := answer.Column("reason_3"); err == nil {
		t.Error("there are more reasons than columns")
	}
}
