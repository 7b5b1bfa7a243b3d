package ensemble_test

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/ensemble"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
)

func spec(fields string) string {
	return `{"kind": "ensemble", "seed": 1, "explain": false, ` + fields + `}`
}

// Values are from EnsembleBase 1.0.4 on the same folds.
func TestErrorsAgainstEnsembleBase(t *testing.T) {
	r, _ := testutil.Run[*ensemble.Result](t, spec(`"formula": "compressive_strength ~ .", "learners": ["svm", "knn", "penreg"],
		"grids": {"svm": {"C": [10], "epsilon": [0.1]}, "knn": {"k": [20], "kernel": ["triweight"]}, "penreg": {"lambda": [10]}},
		"resampling": {"method": "column", "column": "fold"}`), testutil.Table(t, "concrete"))
	for i, want := range []float64{5.67613546761, 8.94601085421, 11.7414615497} {
		testutil.Near(t, r.Configurations[i].Learner, r.Configurations[i].Error, want, 0.005*want)
	}
	testutil.Near(t, "the corrected error of a clear winner", r.CorrectedError, float64(r.Best.Error), 0.05)
}

func TestDefaultGridsHaveSixteenEach(t *testing.T) {
	data := testutil.Simulate(1, 24, 6, func(x []float64, noise float64) float64 { return x[0] + noise })
	r, _ := testutil.Run[*ensemble.Result](t, spec(`"formula": "y ~ .", "folds": 2,
		"grids": {"nnet": {"maxit": [20]}, "bart": {"nskip": [5], "ndpost": [10]}}`), data)
	counts := map[string]int{}
	for _, c := range r.Configurations {
		if c.Failure == "" {
			counts[c.Learner]++
		}
	}
	for _, l := range ensemble.Learners() {
		if counts[l.Name] != 16 {
			t.Errorf("%s has %d configurations that fitted", l.Name, counts[l.Name])
		}
	}
}

func TestCorrectionRemovesTheLuckOfPicking(t *testing.T) {
	const repeats = 12
	for _, metric := range []string{"roc_auc", "accuracy", "balanced_accuracy"} {
		var plain, corrected float64
		for seed := range uint64(repeats) {
			data := testutil.Simulate(seed, 60, 8, func(_ []float64, noise float64) float64 { return testutil.Above(noise, 0) })
			r, _ := testutil.Run[*ensemble.Result](t, spec(`"formula": "y ~ .", "metric": "`+metric+`", "stack": false, "learners": ["knn", "svm"],
				"grids": {"knn": {"k": [1, 2, 4, 8], "distance": [0.3, 1, 6]}, "svm": {"C": [100], "epsilon": [0.1], "sigma": [0.01, 0.1, 1]}}`), data)
			plain, corrected = plain+float64(r.Best.Error)/repeats, corrected+float64(r.CorrectedError)/repeats
		}
		t.Logf("%s: the best error is %.3f, and %.3f corrected", metric, plain, corrected)
		if plain > 0.44 || !scalar.EqualWithinAbs(corrected, 0.5, 0.045) {
			t.Errorf("%s on noise: the best error is %.3f, and %.3f corrected", metric, plain, corrected)
		}
	}
}

// A line and a sharp bump: ridge regression finds one, neighbours the other, and a blend both.
func TestStackBlendsWhatNeitherFindsAlone(t *testing.T) {
	outcome := func(x []float64, noise float64) float64 { return 2*x[0] + 2*x[1] + 2*x[2] + 3*math.Cos(2*x[3]) + noise }
	r, model := testutil.Run[*ensemble.Result](t, spec(`"formula": "y ~ .", "learners": ["knn", "penreg"], "partitions": 2, "holdout": {"fraction": 0.3}`), testutil.Simulate(1, 500, 4, outcome))
	total := 0.0
	for _, w := range r.Stack.Weights {
		total += w.Weight
	}
	testutil.Near(t, "the weights' sum", total, 1, 1e-9)
	if !r.Stack.Recommended || r.BestModel != "stack" || !strings.Contains(r.Verdict, "recommended") {
		t.Fatalf("stack %v against %v: %s", r.Stack.Error, r.CorrectedError, r.Verdict)
	}
	fresh := testutil.Simulate(2, 2000, 4, outcome)
	for name, promised := range map[string]float64{"stack": float64(r.Stack.Error), r.Best.Learner: float64(r.CorrectedError)} {
		squares := 0.0
		for i, p := range testutil.Column(t, testutil.Predict(t, model, fresh, analysis.PredictOptions{Model: name}), "prediction").Numbers {
			residual := p - fresh.Columns[4].Numbers[i]
			squares += residual * residual
		}
		testutil.Near(t, name+"'s error on fresh rows", math.Sqrt(squares/2000), promised, 0.12*promised)
	}
}

func TestAStoppedSearchAnswersAndGoesOn(t *testing.T) {
	data := testutil.Simulate(1, 200, 3, func(x []float64, noise float64) float64 { return x[0] + noise })
	text := spec(`"formula": "y ~ .", "learners": ["rf", "penreg", "svm"], "folds": 3`)
	whole, _ := testutil.Run[*ensemble.Result](t, text, data)

	enough := make(chan struct{})
	close(enough)
	parsed, out, err := testutil.Try(t, text, analysis.Input{Data: data, Enough: enough})
	if err != nil {
		t.Fatal(err)
	}
	stopped := out.Result.(*ensemble.Result)
	if stopped.Unfinished == 0 || stopped.Unfinished+len(stopped.Configurations) != 48 || !testutil.HasNote(stopped.Notes, "time_limit") {
		t.Fatalf("%d finished and %d did not", len(stopped.Configurations), stopped.Unfinished)
	}
	earlier := testutil.Reopen(t, parsed, out).Extras()
	if _, out, err = testutil.Try(t, text, analysis.Input{Data: data, Earlier: earlier}); err != nil {
		t.Fatal(err)
	}
	if r := out.Result.(*ensemble.Result); !reflect.DeepEqual(r.Configurations, whole.Configurations) || r.CorrectedError != whole.CorrectedError {
		t.Error("a search that was continued differs from one that never stopped")
	}
	slices.Reverse(data.Columns[3].Numbers)
	if _, _, err = testutil.Try(t, text, analysis.Input{Data: data, Earlier: earlier}); err == nil || !strings.Contains(err.Error(), "other rows") {
		t.Errorf("going on with other data gave %v", err)
	}
}

func BenchmarkDefaultsOnConcrete(b *testing.B) {
	data := testutil.Table(b, "concrete")
	for b.Loop() {
		if _, _, err := testutil.Try(b, `{"kind": "ensemble", "seed": 1, "formula": "compressive_strength ~ . - fold"}`, analysis.Input{Data: data}); err != nil {
			b.Fatal(err)
		}
	}
}

// A ridge this stiff predicts the mean, so its error must be the baseline's. One wild row sets a
// pooled error far apart from a mean over folds.
func TestBaselineErrorIsPooledLikeTheOthers(t *testing.T) {
	data := testutil.Simulate(1, 60, 2, func(_ []float64, noise float64) float64 { return noise })
	data.Columns[2].Numbers[0] = 1000
	r, _ := testutil.Run[*ensemble.Result](t, `{"kind": "ensemble", "formula": "y ~ .", "seed": 1, "explain": false,
		"learners": ["penreg"], "grids": {"penreg": {"lambda": [1e9]}}}`, data)
	testutil.Near(t, "the baseline's error", r.BaselineError, float64(r.Best.Error), 1e-3)
}
