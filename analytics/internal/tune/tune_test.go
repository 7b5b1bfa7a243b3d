package tune_test

import (
	"math"
	"testing"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/internal/tune"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/task"
)

// search tunes one model on y = x1 + noise/4.
func search(t *testing.T, resampling resample.Spec, model tune.Request) (*study.Study, *tune.Record) {
	t.Helper()
	data := testutil.Simulate(1, 120, 1, func(x []float64, noise float64) float64 { return x[0] + noise/4 })
	request := study.Request{Common: &analysis.Common{Formula: "y ~ .", Seed: new(uint64(1))}, Resampling: &resampling}
	s, err := study.New(t.Context(), request, &analysis.Input{Data: data, Limits: analysis.DefaultLimits()})
	testutil.Must(t, err)
	entry, err := tune.NewEntry(t.Context(), s, model, tune.Options{}, "model")
	testutil.Must(t, err)
	goal, err := tune.NewGoal("rmse", "", 0, 0)
	testutil.Must(t, err)
	records, err := (&tune.Search{Problem: tune.NewProblem(s, entry), Goal: goal, Executor: task.Local{}, Meter: tune.NewMeter(func(analysis.Progress) {})}).Run(t.Context())
	testutil.Must(t, err)
	return s, records[0]
}

// A least-squares line's leave-one-out residual is its residual over 1 − leverage (Allen 1974).
func TestLeavingOneOutGivesThePRESSResiduals(t *testing.T) {
	s, record := search(t, resample.Spec{Method: resample.LOOCV}, tune.Request{Method: "lm"})
	x, y := s.Data.X.Features[0].Values, s.Data.Y
	meanX, meanY := stats.Mean(x), stats.Mean(y)
	var xx, xy float64
	for i := range x {
		xx += (x[i] - meanX) * (x[i] - meanX)
		xy += (x[i] - meanX) * (y[i] - meanY)
	}
	rows, heldOut := record.HeldOut(record.Chosen)
	if len(rows) != len(y) {
		t.Fatalf("%d rows were held out", len(rows))
	}
	for i := range y {
		leverage := 1/float64(len(x)) + (x[i]-meanX)*(x[i]-meanX)/xx
		testutil.Near(t, "residual", y[i]-heldOut.Values[i], (y[i]-meanY-xy/xx*(x[i]-meanX))/(1-leverage), 1e-9)
	}
}

func TestCandidatesComeSimplestFirstAndTheBestIsChosen(t *testing.T) {
	_, record := search(t, resample.Spec{Number: new(5)}, tune.Request{Method: "knn", Grid: learn.Grid{"k": learn.Numbers(8, 1, 90, 8)}})
	var ks []int
	for _, params := range record.Entry.Candidates {
		ks = append(ks, params.Int("k"))
	}
	if len(ks) != 3 || ks[0] != 90 || ks[2] != 1 || ks[record.Chosen] != 8 {
		t.Errorf("of k = %v, number %d was chosen", ks, record.Chosen)
	}
}

func TestSelectionRules(t *testing.T) {
	scores, stdErrors := []float64{math.NaN(), 10.9, 10.4, 10.1, 10}, []float64{1, 1, 1, 1, 0.5}
	for _, c := range []struct {
		rule      string
		tolerance float64
		want      int
	}{{"best", 0, 4}, {"oneSE", 0, 2}, {"tolerance", 0, 3}, {"tolerance", 10, 1}} {
		goal, err := tune.NewGoal("rmse", c.rule, c.tolerance, 0)
		testutil.Must(t, err)
		if got := goal.Pick(scores, stdErrors); got != c.want {
			t.Errorf("%s %v picks %d, want %d", c.rule, c.tolerance, got, c.want)
		}
	}
}
