package ensemble_test

import (
	"context"
	"encoding/json"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/ensemble"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/task"
)

func lineAndBump(x []float64, noise float64) float64 { return 2*x[0] + 3*math.Cos(2*x[1])*x[2] + noise }

const smallReplay = `"formula": "y ~ .", "search": "auto", "folds": 3, "replay": [
	{"learner": "gbdt", "params": {"rounds": 150, "rate": 0.15, "leaves": 8}},
	{"learner": "tabMLP", "params": {"epochs": 40, "units": 32}},
	{"learner": "tabMLP", "params": {"epochs": 40, "units": 48, "layers": 2, "knots": 6}},
	{"learner": "tabMLP", "params": {"epochs": 40, "units": 32, "knots": 0, "dropout": 0}},
	{"learner": "glmnet", "params": {"alpha": 1, "lambda": 0.01}}]`

// elsewhere does every task with a runner that was built from the spec alone, as a worker does.
type elsewhere struct{ run task.Runner }

func (w elsewhere) Execute(ctx context.Context, batch task.Batch) error {
	batch.Run = w.run
	return task.Local{}.Execute(ctx, batch)
}

// What the search tries in its second depends on the machine. Whatever it was, a worker must repeat it.
func TestAnAutomaticSearchCanBeReplayedOnAWorker(t *testing.T) {
	data, fields := testutil.Simulate(1, 200, 3, lineAndBump), `"formula": "y ~ .", "search": "auto", "time_limit": 1, "folds": 3`
	first, model := testutil.Run[*ensemble.Result](t, spec(fields), data)
	if len(first.Replay) == 0 || len(first.Timeline) == 0 || first.Timeline[len(first.Timeline)-1].Error != first.Best.Error {
		t.Fatalf("the replay has %d settings, and the timeline is %v", len(first.Replay), first.Timeline)
	}
	replay, err := json.Marshal(first.Replay)
	testutil.Must(t, err)
	text := spec(fields + `, "replay": ` + string(replay))
	parsed, err := analytics.ParseSpec([]byte(text))
	testutil.Must(t, err)
	runner, err := parsed.(analysis.Distributed).Runner(t.Context(), &analysis.Input{Data: data, Limits: analysis.DefaultLimits()})
	testutil.Must(t, err)
	_, out, err := testutil.Try(t, text, analysis.Input{Data: data, Executor: elsewhere{runner}})
	testutil.Must(t, err)

	again := out.Result.(*ensemble.Result)
	if !reflect.DeepEqual(again.Configurations, first.Configurations) || again.CorrectedError != first.CorrectedError || !reflect.DeepEqual(again.Stack, first.Stack) {
		t.Errorf("the replay differs: %s\n%s", first.Verdict, again.Verdict)
	}
	predict := func(m analysis.Model) []float64 {
		return testutil.Column(t, testutil.Predict(t, m, data, analysis.PredictOptions{}), "prediction").Numbers
	}
	if !slices.Equal(predict(model), predict(out.Model)) {
		t.Error("the replay's model predicts otherwise")
	}
}

func TestTheAutomaticBlendKeepsItsPromise(t *testing.T) {
	r, model := testutil.Run[*ensemble.Result](t, `{"kind": "ensemble", "seed": 1, `+smallReplay+`}`, testutil.Simulate(1, 600, 4, lineAndBump))
	blend := r.Model("stack")
	if !r.Stack.Recommended || r.BestModel != "stack" || len(blend.Effects) == 0 {
		t.Fatalf("%s\nThe blend has %d effects.", r.Verdict, len(blend.Effects))
	}
	if last := blend.Importance[3]; last.Term != "x4" || !(last.Permutation < 0.1) || !(blend.Importance[2].Permutation > 0.3) {
		t.Errorf("the importances are %+v", blend.Importance)
	}
	fresh, squares := testutil.Simulate(2, 2000, 4, lineAndBump), 0.0
	for i, p := range testutil.Column(t, testutil.Predict(t, model, fresh, analysis.PredictOptions{}), "prediction").Numbers {
		residual := p - fresh.Columns[4].Numbers[i]
		squares += residual * residual
	}
	testutil.Near(t, "the error on fresh rows, over the one promised", math.Sqrt(squares/2000)/float64(r.Stack.Error), 1, 0.12)
}

func TestAnAutomaticSearchWithNoTimeStillAnswersAndGoesOn(t *testing.T) {
	data := testutil.Simulate(1, 200, 3, lineAndBump)
	parsed, out, err := testutil.Try(t, spec(`"formula": "y ~ .", "search": "auto", "time_limit": 1e-6, "folds": 3`), analysis.Input{Data: data})
	testutil.Must(t, err)
	stopped := out.Result.(*ensemble.Result)
	if stopped.Unfinished == 0 || !strings.Contains(stopped.Verdict, "cut short") || !testutil.HasNote(stopped.Notes, "time_limit") {
		t.Fatalf("%d are unfinished: %s", stopped.Unfinished, stopped.Verdict)
	}
	earlier := testutil.Reopen(t, parsed, out).Extras()
	_, out, err = testutil.Try(t, spec(`"formula": "y ~ .", "search": "auto", "time_limit": 0.5, "folds": 3`), analysis.Input{Data: data, Earlier: earlier})
	testutil.Must(t, err)
	if r := out.Result.(*ensemble.Result); !reflect.DeepEqual(r.Configurations[0], stopped.Configurations[0]) || !testutil.HasNote(r.Notes, "continued") {
		t.Errorf("the continued search begins with %v, and not %v", r.Configurations[0], stopped.Configurations[0])
	}
}

func TestTheAutomaticSearchRefusesWhatItCannotHeed(t *testing.T) {
	data := testutil.Simulate(1, 60, 3, lineAndBump)
	for fields, want := range map[string]string{
		`"search": "clever"`:                                                       "auto or grid",
		`"search": "auto", "learners": ["rf"]`:                                     "chooses its own",
		`"search": "auto", "resampling": {"method": "LOOCV"}`:                      "not LOOCV",
		`"replay": [{"learner": "gbdt"}]`:                                          "Set search to auto",
		`"search": "auto", "replay": [{"learner": "oracle"}]`:                      "cannot use",
		`"search": "auto", "replay": [{"learner": "gbdt", "params": {"rate": 7}}]`: "rate of gbdt",
	} {
		testutil.Refuses(t, spec(`"formula": "y ~ .", `+fields), data, want)
	}
}
