package evaluate_test

import (
	"testing"

	"github.com/foldwise/foldwise/analytics/evaluate"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/train"
)

// The bins are counted by hand. They are closed on the right, so 0.25 and 0.5 end theirs.
func TestCalibrationInFourBins(t *testing.T) {
	data := &table.Table{Columns: []*table.Column{
		table.NewNumbers("y", []float64{0, 0, 0, 1, 0, 1, 1, 1}), table.NewNumbers("p", []float64{0, 0.25, 0.3, 0.5, 0.6, 0.7, 0.75, 1}),
	}}
	const spec = `{"kind": "evaluate", "outcome": "y", "scores": ["p"], "calibration_bins": `
	r, _ := testutil.Run[*evaluate.Result](t, spec+`4}`, data)
	bins := r.Models[0].Calibration
	if len(bins) != 4 {
		t.Fatalf("%d bins", len(bins))
	}
	for b, want := range []float64{0, 0.5, 2.0 / 3, 1} {
		testutil.Near(t, "the observed share", bins[b].Observed, want, 1e-12)
	}
	testutil.Refuses(t, spec+`101}`, data, "100")
	testutil.Refuses(t, spec+`4, "task": "regression"}`, data, "is a number")
}

func TestTrainingTakesTheSameCalibrationBins(t *testing.T) {
	data := testutil.Simulate(1, 100, 2, func(x []float64, noise float64) float64 { return testutil.Above(x[0]+noise, 0) })
	r, _ := testutil.Run[*train.Result](t, `{"kind": "train", "formula": "y ~ .", "seed": 1, "models": [{"method": "glm"}], "calibration_bins": 4}`, data)
	if bins := r.Models[0].Calibration; len(bins) != 4 {
		t.Errorf("%d bins", len(bins))
	}
}
