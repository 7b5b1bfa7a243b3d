package tune

import (
	"slices"
	"testing"

	"github.com/foldwise/foldwise/analytics/internal/preprocess"
	"github.com/foldwise/foldwise/analytics/internal/resampling"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/catalogue"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/task"
)

// The outcome is exactly 2x, so a line through any sample predicts every held-out row, in whichever batch.
func TestAModelOfASampleIsScoredOnEveryRow(t *testing.T) {
	const rows = 50_000
	random, x, y := task.Rand(1), make([]float64, rows), make([]float64, rows)
	for i := range x {
		x[i] = random.Float64()
		y[i] = 2 * x[i]
	}
	d := &learn.Data{X: &learn.Frame{Rows: rows, Features: []learn.Feature{{Name: "x", Term: "x", Values: x}}}, Y: y}
	lm, err := catalogue.Lookup("lm")
	if err != nil {
		t.Fatal(err)
	}
	splits, _, err := resampling.NewPlan(resample.Spec{Number: new(2)}, resampling.Rows{Outcome: y}, 1)
	if err != nil {
		t.Fatal(err)
	}
	e := &Entry{Recipe: workflow.Recipe{Learner: lm, Plan: preprocess.Plan{Needs: lm.Needs}}, Candidates: []learn.Params{lm.WithDefaults(nil)}, Shape: d.Shape()}
	budget := e.Cost(nil).Seconds / 5
	if e.FitWithin(budget); e.MostRows < rows/10 || e.MostRows > rows/4 || e.Cost(nil).Seconds > budget {
		t.Fatalf("a fifth of the time allows %d of %d rows", e.MostRows, rows)
	}

	p := &Problem{Data: d, Splits: splits, Entries: []*Entry{e}}
	answer, err := p.Do(t.Context(), Task{Candidates: []int{0}, Keep: KeepAll, SendFits: 1})
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(answer.Rows, splits.Split(0).Test) || !(answer.Trials[0].Scores[0] < 1e-9) {
		t.Errorf("%d rows were predicted, with the scores %v", len(answer.Rows), answer.Trials[0].Scores)
	}
	if fit, err := answer.Fit.Open(d.Shape()); err != nil || fit.Features[0].Name != "x" {
		t.Errorf("the fit came back as %+v, %v", fit, err)
	}
}
