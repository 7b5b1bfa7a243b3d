package train_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/compare"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/prep"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/train"
)

// The outcome is noise, and nearest neighbours would seize on anything that a step let through
// from the held-out rows. One table's area has a standard error of about 0.04.
func TestNothingLeaks(t *testing.T) {
	options := []string{`"sampling": "down"`, `"sampling": "up"`, `"sampling": "smote"`, `"sampling": "rose"`}
	for _, step := range prep.Steps() {
		if strings.HasSuffix(step.Name, "Impute") {
			options = append(options, fmt.Sprintf(`"preprocess": [%q]`, step.Name))
		} else {
			options = append(options, fmt.Sprintf(`"preprocess": [%q, "medianImpute"]`, step.Name))
		}
	}
	mean := 0.0
	for i, option := range options {
		data := testutil.Simulate(uint64(i), 400, 15, func(_ []float64, noise float64) float64 { return testutil.Above(noise, 0.6) })
		for row := 0; row < 400; row += 9 {
			data.Columns[row%4].Numbers[row] = math.NaN()
		}
		r, _ := run(t, data, `"formula": "y ~ .", "resampling": {"number": 5}, "models": [{"method": "knn", "params": {"k": 5}}], `+option)
		testutil.Near(t, option, r.Models[0].Metrics["roc_auc"], 0.5, 0.12)
		mean += float64(r.Models[0].Metrics["roc_auc"]) / float64(len(options))
	}
	testutil.Near(t, "the mean area", mean, 0.5, 0.025)
}

// The noise is skewed and grows with x1, so only a method that assumes nothing will cover.
func TestIntervalsCoverFreshRows(t *testing.T) {
	outcome := func(x []float64, noise float64) float64 {
		return 3*math.Sin(x[0]) + x[1] + math.Exp(noise/2)*(1+math.Abs(x[0]))
	}
	fresh := testutil.Simulate(99, 4000, 3, outcome)
	const repeats = 4
	covered := map[string]float64{}
	for seed := range uint64(repeats) {
		_, model := run(t, testutil.Simulate(seed, 800, 3, outcome), `"formula": "y ~ .",
			"models": [{"method": "lm"}, {"method": "knn"}, {"method": "rf", "params": {"ntree": 30, "mtry": 2}}]`)
		for _, name := range model.Info().Models {
			answer := testutil.Predict(t, model, fresh, analysis.PredictOptions{Model: name})
			lower, upper := testutil.Column(t, answer, "lower").Numbers, testutil.Column(t, answer, "upper").Numbers
			for i, y := range testutil.Column(t, fresh, "y").Numbers {
				if lower[i] <= y && y <= upper[i] {
					covered[name] += 1.0 / (repeats * 4000)
				}
			}
		}
	}
	for _, name := range []string{"lm", "knn", "rf"} {
		t.Logf("%s covers %.3f", name, covered[name])
		testutil.Near(t, name+"'s coverage", covered[name], 0.9, 0.02)
	}
}

// Two models that each see one of two equally useful columns are equally good by symmetry. Repeated
// resampling makes the plain test call them different far too often.
func TestCorrectedTestKeepsItsLevel(t *testing.T) {
	const simulations = 300
	var plain, corrected float64
	for seed := range uint64(simulations) {
		data := testutil.Simulate(seed, 100, 2, func(x []float64, noise float64) float64 { return x[0] + x[1] + noise })
		var series []compare.Series
		var share float64
		for _, column := range []string{"x1", "x2"} {
			_, out, err := testutil.Try(t, spec(`"formula": "y ~ `+column+`", "models": [{"method": "lm"}], "resampling": {"method": "repeatedcv", "number": 5, "repeats": 3}`), analysis.Input{Data: data})
			if err != nil {
				t.Fatal(err)
			}
			r := out.Result.(*train.Result)
			series, share = append(series, compare.Series{Scores: r.Models[0].Resamples["rmse"]}), r.Splits.TestShare
		}
		d := compare.Differences(series, "rmse", share)[0]
		plain += testutil.Above(0.05, float64(d.P)) / simulations
		corrected += testutil.Above(0.05, float64(d.PCorrected)) / simulations
	}
	t.Logf("called different: %.3f by the plain test, %.3f by the corrected one", plain, corrected)
	if corrected > 0.06 || plain < 0.15 {
		t.Errorf("equal models were called different %.3f of the time, and %.3f without the correction", corrected, plain)
	}
}

// The outcome is noise, so only a copy of a row can predict it.
func TestCopiesKeptTogetherDoNotFlatter(t *testing.T) {
	data := testutil.Simulate(1, 300, 3, func(_ []float64, noise float64) float64 { return testutil.Above(noise, 0) })
	data = data.Take(slices.Concat(stats.Sequence(300), stats.Sequence(300)))
	const fields = `"formula": "y ~ .", "metric": "accuracy", "holdout": {"fraction": 0.3}, "models": [{"method": "knn", "params": {"k": 1}}]`
	flattered, _ := run(t, data, fields)
	note := flattered.Notes[slices.IndexFunc(flattered.Notes, func(n report.Note) bool { return n.Code == "duplicate_rows" })]
	if flattered.Models[0].Metrics["accuracy"] < 0.75 {
		t.Errorf("the copies did not flatter: %v", flattered.Models[0].Metrics)
	}
	patch := string(note.Remedy.Patch)
	honest, _ := run(t, data, fields+", "+patch[1:len(patch)-1])
	testutil.Near(t, "the resampled accuracy", honest.Models[0].Metrics["accuracy"], 0.5, 0.1)
	testutil.Near(t, "the holdout's accuracy", honest.Models[0].TestMetrics["accuracy"], 0.5, 0.12)
	if testutil.HasNote(honest.Notes, "duplicate_rows") {
		t.Error("the warning stayed")
	}
}
