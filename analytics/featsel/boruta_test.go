package featsel_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/featsel"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
)

// The square has no linear trend, so only a forest would find it. So few rounds may leave an idle column undecided.
func TestBorutaKeepsThePlantedColumns(t *testing.T) {
	data := testutil.Simulate(1, 120, 5, func(x []float64, noise float64) float64 { return 2*x[0] + 2*x[3]*x[3] + noise/2 })
	r, _ := testutil.Run[*featsel.Result](t, spec(`{"method": "lm"}`, `{"method": "boruta", "iterations": 15}`), data)
	if !slices.Contains(r.Selected, "x1") || !slices.Contains(r.Selected, "x4") || len(r.Selected) > 3 || !strings.Contains(r.Methods, "Boruta") || r.SearchImportance != nil {
		t.Errorf("chose %v. %s", r.Selected, r.Methods)
	}
	testutil.Refuses(t, spec(`{"method": "lm"}`, `{"method": "boruta", "iterations": 5}`), data, "from 11")
}

func TestBorutaReportsChanceOnNoise(t *testing.T) {
	data := testutil.Simulate(2, 60, 3, func(_ []float64, noise float64) float64 { return testutil.Above(noise, 0) })
	r, _ := testutil.Run[*featsel.Result](t, spec(`{"method": "lda"}`, `{"method": "boruta", "iterations": 20}`), data)
	if !strings.HasPrefix(r.Verdict, "No") {
		t.Error(r.Verdict)
	}
}
