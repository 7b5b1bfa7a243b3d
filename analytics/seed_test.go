package analytics_test

import (
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/train"
)

func TestTheSameTableGivesTheSameAnswerWithoutASeed(t *testing.T) {
	answer := func(table uint64) *train.Result {
		data := testutil.Simulate(table, 60, 2, func(x []float64, noise float64) float64 { return x[0] + noise })
		r, _ := testutil.Run[*train.Result](t, `{"kind": "train", "formula": "y ~ .", "models": [{"method": "lm"}]}`, data)
		if r.Seed != analytics.SeedOf(data) {
			t.Errorf("the run's seed is %d, and the table's %d", r.Seed, analytics.SeedOf(data))
		}
		return r
	}
	if first, again, other := answer(1), answer(1), answer(2); first.Estimate.Value != again.Estimate.Value || first.Seed == other.Seed {
		t.Errorf("seeds %d, %d and %d", first.Seed, again.Seed, other.Seed)
	}
}
