package prepare_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/prepare"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/analytics/train"
)

// halfMissing has y = a + noise, both of variance 1, and a is missing in every other row. So a model can
// explain at most a quarter of the variance. The column rare has one missing value.
func halfMissing(n int) *table.Table {
	random := task.Rand(1)
	a, rare, y, class := make([]float64, n), make([]float64, n), make([]float64, n), make([]string, n)
	for i := range n {
		a[i], rare[i], class[i] = random.NormFloat64(), random.NormFloat64(), fmt.Sprint(i < 3)
		if y[i] = a[i] + random.NormFloat64(); i%2 == 1 {
			a[i] = math.NaN()
		}
	}
	rare[n/2+1] = math.NaN()
	return &table.Table{Columns: []*table.Column{table.NewNumbers("a", a), table.NewNumbers("rare", rare), table.NewNumbers("y", y), table.NewLabels("class", class)}}
}

func TestTheCheckRefusesWhatTheRunWould(t *testing.T) {
	in := analysis.Input{Data: halfMissing(9000)}
	for fields, want := range map[string]string{
		`"formula":"y ~ rare","preprocess":["pca"]`:                       "“Principal components” (pca) cannot take",
		`"preprocess":["classDist","medianImpute"]`:                       "needs an outcome",
		`"formula":"y ~ class","preprocess":["ica"]`:                      "needs a numeric column",
		`"formula":"y ~ class","preprocess":["dummy","nzv"]`:              "removes every column",
		`"formula":"class ~ .","sampling":"down","folds":{"number":10}`:   "too few for 10 folds",
		`"formula":"y ~ .","preprocess":["dummy","zv","bagImpute","pca"]`: "",
	} {
		_, err := analytics.Check(t.Context(), must(analytics.ParseSpec([]byte(`{"kind":"prepare",`+fields+`}`))), in)
		if (err == nil) != (want == "") || !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %q", fields, err, want)
		}
	}
}

func TestANamedOutcomeIsKeptOutOfTheSteps(t *testing.T) {
	data := halfMissing(1000)
	const steps = `"preprocess":["scale",{"step":"bagImpute","trees":3}]`
	out, r := run(t, data, `"formula":"y ~ .",`+steps)
	spoiled, unnamed := run(t, data, steps)
	if !slices.Equal(testutil.Column(t, out.Table, "y").Numbers, data.Columns[2].Numbers) || slices.Contains(r.Transformed, "y") ||
		testutil.HasNote(r.Notes, "no_outcome") || !testutil.HasNote(unnamed.Notes, "no_outcome") {
		t.Errorf("the steps worked on %v, with the notes %v", r.Transformed, r.Notes)
	}
	spec := must(analytics.ParseSpec([]byte(`{"kind":"prepare","seed":1,"formula":"y ~ .","folds":{"number":3},` + steps + `}`)))
	carried := strings.Replace(string(must(spec.(*prepare.Spec).TrainSpec())), "{", `{"models":[{"method":"lm"}],`, 1)
	const plain = `{"kind":"train","seed":1,"formula":"y ~ .","models":[{"method":"lm"}]}`
	explained := func(spec string, data *table.Table) float64 {
		r, _ := testutil.Run[*train.Result](t, spec, data)
		return float64(r.Models[0].Metrics["rsq"])
	}
	inFolds, onKept, leaked := explained(carried, data), explained(plain, out.Table), explained(plain, spoiled.Table)
	if !(min(inFolds, onKept) > 0.1 && max(inFolds, onKept) < 0.3 && leaked > 0.35) {
		t.Errorf("the share of the variance is %v in folds, %v on the new table, and %v with no outcome named", inFolds, onKept, leaked)
	}
}
