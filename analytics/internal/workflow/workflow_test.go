package workflow_test

import (
	"bytes"
	"errors"
	"math"
	"testing"
	"testing/fstest"

	"github.com/foldwise/foldwise/analytics/internal/preprocess"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/catalogue"
	"github.com/foldwise/foldwise/analytics/task"
)

func recipe(t *testing.T, method string) workflow.Recipe {
	learner, err := catalogue.Lookup(method)
	testutil.Must(t, err)
	return workflow.Recipe{Learner: learner, Plan: preprocess.Plan{Automatic: true, Needs: learner.Needs}}
}

func TestTheHalfWidthIsTheConformalRank(t *testing.T) {
	sizes := make([]float64, 19)
	for i := range sizes {
		sizes[i] = float64(19 - i)
	}
	r := workflow.NewResiduals(sizes)
	testutil.Near(t, "90% of 19", r.HalfWidth(0.9), 18, 0) // ⌈20·0.9⌉
	if half := r.HalfWidth(0.99); !math.IsNaN(half) {
		t.Errorf("19 residuals promise 99%% with %v", half)
	}
}

// The mean of a log-normal variable is exp(μ + σ²/2).
func TestALogFitPredictsTheMean(t *testing.T) {
	d, _ := testutil.TrainingData(t, testutil.Simulate(1, 4000, 1, func(x []float64, noise float64) float64 { return math.Exp(x[0] + 0.7*noise) }), "y ~ .")
	r := recipe(t, "lm")
	r.Log = true
	fitted, err := r.Fit(t.Context(), d, r.Learner.WithDefaults(nil), 1)
	testutil.Must(t, err)
	p, err := fitted.Predict(t.Context(), d.X)
	testutil.Must(t, err)
	testutil.Near(t, "predicted over true mean", p.Values[0]/math.Exp(d.X.Features[0].Values[0]+0.49/2), 1, 0.05)
}

func TestOneFitForManyCandidatesGivesWhatEachWouldAlone(t *testing.T) {
	d, _ := testutil.TrainingData(t, testutil.Simulate(1, 200, 3, func(x []float64, noise float64) float64 { return math.Exp(x[0] + 0.3*noise) }), "y ~ .")
	r := recipe(t, "rpart")
	r.Log, r.Bounds = true, workflow.Bounds{High: new(3.0)}
	candidates := []learn.Params{r.Learner.WithDefaults(learn.Params{"cp": learn.Number(0.2)}), r.Learner.WithDefaults(learn.Params{"cp": learn.Number(0.01)})}
	prepared, err := r.Prepare(t.Context(), d, 1)
	testutil.Must(t, err)
	x := d.X.Take(stats.Sequence(20))
	together, failures := prepared.PredictEach(t.Context(), candidates, x, false)
	testutil.Must(t, errors.Join(failures...))
	for c, params := range candidates {
		fitted, err := r.Fit(t.Context(), d, params, 1)
		testutil.Must(t, err)
		alone, err := fitted.Predict(t.Context(), x)
		testutil.Must(t, err)
		for i, want := range alone.Values {
			testutil.Near(t, params.String(), together[c].Values[i], min(want, 3), 1e-9)
		}
	}
}

func TestRecalibrationUndoesAKnownDistortion(t *testing.T) {
	const n = 20_000
	random, p, y := task.Rand(1), learn.NewPredictions(n, 2), make([]float64, n)
	for i := range y {
		odds := random.NormFloat64() - 1
		y[i] = testutil.Above(stats.Logistic(odds), random.Float64())
		p.Row(i)[1] = stats.Logistic(odds/4 + 0.5)
		p.Row(i)[0] = 1 - p.Row(i)[1]
	}
	c := workflow.Recalibrate(p, y, nil, true)
	testutil.Near(t, "slope", c.Slope, 4, 0.25)
	testutil.Near(t, "intercept", c.Shifts[1]-c.Shifts[0], -2, 0.15)
	raw := c.Inverse(0.3, 1)
	row := []float64{1 - raw, raw}
	c.Apply(row)
	testutil.Near(t, "there and back", row[1], 0.3, 1e-12)

	for i := range y { // scores that run backwards must keep their order all the same
		y[i] = 1 - y[i]
	}
	if slope := workflow.Recalibrate(p, y, nil, true).Slope; !(slope > 0) {
		t.Errorf("the slope is %v", slope)
	}
}

func TestDamagedCorrectionsAreRefused(t *testing.T) {
	data := testutil.Simulate(1, 600, 1, func(x []float64, noise float64) float64 { return math.Exp(x[0] + 0.1*math.Exp(x[0]/2)*noise) })
	saved, err := fit(t, data, `"formula": "y ~ .", "outcome_transform": "log", "models": [{"method": "lm"}]`).Save()
	testutil.Must(t, err)
	for _, damage := range [][2]string{
		{"", ""}, {`"smear":`, `"smear":-`}, {`"feature":-1`, `"feature":7`}, {`"knots":[`, `"knots":[1e9,`},
		{`"name":"lm"`, `"name":"lm","threshold":0.5`}, {`"name":"lm"`, `"name":"lm","calibration":{"slope":1,"shifts":[0]}`},
		{`"background":[`, `"background":["",`},
	} {
		files := fstest.MapFS{}
		for name, content := range saved {
			files[name] = &fstest.MapFile{Data: bytes.Replace(content, []byte(damage[0]), []byte(damage[1]), 1)}
		}
		if _, err := workflow.Load(files); (err == nil) != (damage[0] == "") {
			t.Errorf("%q: %v", damage[1], err)
		}
	}
}
