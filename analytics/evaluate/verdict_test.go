package evaluate_test

import (
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/evaluate"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// The outcome is drawn from the column "true", so the worth of each column is known.
func TestVerdictFollowsTheTruth(t *testing.T) {
	const rows = 600
	random := task.Rand(1)
	data := &table.Table{}
	for _, name := range []string{"y", "true", "inflated", "reversed", "noise"} {
		data.Columns = append(data.Columns, table.NewNumbers(name, make([]float64, rows)))
	}
	for i := range rows {
		p := 0.5 * random.Float64()
		for j, value := range []float64{testutil.Above(p, random.Float64()), p, p + 0.5, 1 - p, random.Float64()} {
			data.Columns[j].Numbers[i] = value
		}
	}
	for column, want := range map[string]struct {
		ranking string
		warned  bool
	}{
		"true": {"clearly better", false}, "inflated": {"clearly better", true},
		"reversed": {"worse than guessing", true}, "noise": {"not shown to be better", true},
	} {
		r, _ := testutil.Run[*evaluate.Result](t, `{"kind": "evaluate", "outcome": "y", "scores": ["`+column+`"]}`, data)
		if !strings.Contains(r.Verdict, want.ranking) || strings.Contains(r.Verdict, "face value") != want.warned ||
			testutil.HasNote(r.Notes, "poor_probabilities") != want.warned {
			t.Errorf("%s: want %+v, got %q", column, want, r.Verdict)
		}
	}
}
