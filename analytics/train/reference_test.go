package train_test

import (
	"slices"
	"testing"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/train"
)

// run trains on a spec's fields, with seed 1 and no explanation unless they say otherwise.
func run(t *testing.T, data *table.Table, fields string) (*train.Result, analysis.Model) {
	t.Helper()
	return testutil.Run[*train.Result](t, spec(fields), data)
}

func spec(fields string) string {
	return `{"kind": "train", "seed": 1, "explain": false, ` + fields + `}`
}

func importance(m *scorecard.Model, term string) scorecard.Importance {
	return m.Importance[slices.IndexFunc(m.Importance, func(i scorecard.Importance) bool { return i.Term == term })]
}

// Values are from R's lm and t.test on the same folds, and caret 6.0.93 varImp.
func TestFixedFoldsAgainstR(t *testing.T) {
	data := testutil.Table(t, "concrete")
	r, model := run(t, data, `"formula": "compressive_strength ~ .", "resampling": {"method": "column", "column": "fold"},
		"models": [{"method": "lm"}, {"method": "null"}, {"method": "rpart", "params": {"cp": 0.01}}]`)
	testutil.Near(t, "rmse", r.Models[0].Metrics["rmse"], 10.4603811981, 1e-8)
	testutil.Near(t, "rsq", r.Models[0].Metrics["rsq"], 0.609671771783, 1e-9)
	testutil.Near(t, "baseline", r.Baseline.Metrics["rmse"], 16.6936482961, 1e-8)
	testutil.Near(t, "importance", importance(&r.Models[0], "cement").Model, 63.8118768245, 1e-6)
	testutil.Near(t, "lower limit", r.Differences[0].Lower, -7.20709794948, 1e-7)
	testutil.Near(t, "corrected p", r.Differences[0].PCorrected, 7.18445035006e-05, 1e-7)
	answer := testutil.Predict(t, model, data, analysis.PredictOptions{Model: "lm"})
	testutil.Near(t, "prediction", testutil.Column(t, answer, "prediction").Numbers[7], 29.9279244788, 1e-7)
	if r.BestModel != "rpart" || model.Info().Models[0] != "rpart" {
		t.Errorf("the best is %s, and %s predicts", r.BestModel, model.Info().Models[0])
	}
}

// Values are from PRESS residuals and caret 6.0.93 train; the random ones are means of five seeds.
func TestResamplingAgainstCaret(t *testing.T) {
	data := testutil.Table(t, "concrete")
	for _, c := range []struct {
		right, resampling string
		rmse, within      float64
	}{
		{". - fold", `{"method": "LOOCV"}`, 10.4695156148, 1e-7},
		{"cement + water", `{"method": "timeslice", "initial_window": 300, "horizon": 40, "skip": 39}`, 13.2645391863, 1e-7},
		{". - fold", `{"method": "boot", "number": 100}`, 10.5246, 0.15},
		{". - fold", `{"method": "boot632", "number": 100}`, 10.4617, 0.15},
		{". - fold", `{"method": "repeatedcv", "repeats": 5}`, 10.4467, 0.15},
		{". - fold", `{"method": "LGOCV", "number": 100}`, 10.4773, 0.3},
	} {
		r, _ := run(t, data, `"formula": "compressive_strength ~ `+c.right+`", "models": [{"method": "lm"}], "resampling": `+c.resampling)
		testutil.Near(t, c.resampling, r.Models[0].Metrics["rmse"], c.rmse, c.within)
		if r.Baseline.Metrics["rsq"].Defined() {
			t.Errorf("%s gives the baseline an R squared of %v", c.resampling, r.Baseline.Metrics["rsq"])
		}
	}
}
