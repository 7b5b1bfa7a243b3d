package train_test

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/analytics/train"
)

func TestTheDefaultRunBlendsAndRepeats(t *testing.T) {
	outcome := func(x []float64, noise float64) float64 { return 2*x[0] + 2*x[1] + 2*math.Cos(2*x[2]) + 2*noise }
	const text = `{"kind": "train", "formula": "y ~ .", "seed": 1, "resampling": {"number": 4}}`
	data := testutil.Simulate(1, 300, 4, outcome)
	r, model := testutil.Run[*train.Result](t, text, data)
	blend := r.Model("blend")
	if blend == nil || len(blend.Effects) == 0 || blend.Importance[3].Term != "x4" || !(blend.Importance[0].Permutation > 0.5) {
		t.Fatalf("the blend is %+v", blend)
	}
	fresh, squares := testutil.Simulate(2, 2000, 4, outcome), 0.0
	for i, p := range testutil.Column(t, testutil.Predict(t, model, fresh, analysis.PredictOptions{Model: "blend"}), "prediction").Numbers {
		residual := p - fresh.Columns[4].Numbers[i]
		squares += residual * residual
	}
	testutil.Near(t, "the error on fresh rows, over the one promised", math.Sqrt(squares/2000)/float64(blend.Metrics.Get("rmse")), 1, 0.12)

	parsed, err := analytics.ParseSpec([]byte(text))
	testutil.Must(t, err)
	out, err := analytics.Run(task.WithBudget(t.Context(), task.NewBudget(1)), parsed, analysis.Input{Data: data})
	testutil.Must(t, err)
	if again := out.Result.(*train.Result); again.Verdict != r.Verdict || !reflect.DeepEqual(again.Model("blend").Resamples, blend.Resamples) {
		t.Errorf("on one thread the verdict is %s\nand not %s", again.Verdict, r.Verdict)
	}
}

// The steps that early stopping records must give the same scores when they are asked for, also on the splits
// beyond the ten that chose them.
func TestEarlyStoppingRecordsItsSteps(t *testing.T) {
	data := testutil.Simulate(1, 150, 3, func(x []float64, noise float64) float64 { return x[0] + noise })
	run := func(params string) *train.Result {
		r, _ := testutil.Run[*train.Result](t, `{"kind": "train", "formula": "y ~ .", "seed": 1, "explain": false,
			"resampling": {"method": "boot632", "number": 12}, "models": [{"method": "gbdt", "params": {"leaves": 4`+params+`}}]}`, data)
		return r
	}
	stopped := run("").Models[0]
	if rounds := stopped.Params.Int("rounds"); rounds <= 16 || rounds > 300 {
		t.Fatalf("it stopped after %d rounds", rounds)
	}
	if fixed := run(`, "rounds": ` + stopped.Params["rounds"].String()).Models[0]; !reflect.DeepEqual(fixed.Metrics, stopped.Metrics) {
		t.Errorf("the scores are %v, and with the rounds given %v", stopped.Metrics, fixed.Metrics)
	}
}

// Folds that each stopped at their own best round would score well above a half here.
func TestEarlyStoppingFindsNothingInNoise(t *testing.T) {
	const tables = 30
	mean := 0.0
	for seed := range uint64(tables) {
		data := testutil.Simulate(seed, 100, 5, func(_ []float64, noise float64) float64 { return testutil.Above(noise, 0) })
		r, _ := testutil.Run[*train.Result](t, `{"kind": "train", "formula": "y ~ .", "seed": 1, "explain": false, "models": [{"method": "gbdt"}]}`, data)
		mean += float64(r.Models[0].Metrics.Get("roc_auc")) / tables
	}
	testutil.Near(t, "the mean area under the curve", mean, 0.5, 0.04)
}

func TestTheVerdictSaysWhenAReadableModelIsAsGood(t *testing.T) {
	for want, outcome := range map[bool]func([]float64, float64) float64{
		true:  func(x []float64, noise float64) float64 { return 2*x[0] + 0.2*x[1]*x[1] + noise },
		false: func(x []float64, noise float64) float64 { return 2*x[0] + 2*x[1]*x[1] + noise },
	} {
		r, _ := testutil.Run[*train.Result](t, `{"kind": "train", "formula": "y ~ .", "seed": 1, "explain": false, "resampling": {"number": 4},
"models": [{"method": "lm"}, {"method": "tabMLP", "params": {"units": 16, "knots": 0, "dropout": 0}}]}`, testutil.Simulate(1, 400, 2, outcome))
		if r.BestModel != "tabMLP" || strings.Contains(r.Verdict, "linear regression, which does about as well") != want {
			t.Errorf("%s is best: %s", r.BestModel, r.Verdict)
		}
	}
}
