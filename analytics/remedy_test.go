package analytics_test

import (
	"encoding/json"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/train"
)

// afterRemedy runs a train spec, applies the remedy of one of its warnings, and runs the result.
func afterRemedy(t *testing.T, spec, code string, data *table.Table) *analysis.Summary {
	t.Helper()
	r, _ := testutil.Run[*train.Result](t, spec, data)
	at := slices.IndexFunc(r.Notes, func(note report.Note) bool { return note.Code == code && note.Warning && note.Remedy != nil })
	if at < 0 {
		t.Fatalf("no remedy for %s in %v", code, r.Notes)
	}
	var fields map[string]json.RawMessage
	testutil.Must(t, json.Unmarshal([]byte(spec), &fields))
	testutil.Must(t, json.Unmarshal(r.Notes[at].Remedy.Patch, &fields))
	maps.DeleteFunc(fields, func(_ string, value json.RawMessage) bool { return string(value) == "null" })
	patched, err := json.Marshal(fields)
	testutil.Must(t, err)
	_, out, err := testutil.Try(t, string(patched), analysis.Input{Data: data})
	if err != nil {
		t.Fatalf("%s: %v", patched, err)
	}
	return out.Result.Shared()
}

func TestTimesThatAreStillRunningLeadToASurvivalRun(t *testing.T) {
	data := testutil.Simulate(1, 150, 2, func(x []float64, noise float64) float64 { return min(12, math.Exp(2+x[0]+noise/2)) })
	months, active := data.Columns[2], make([]string, 150)
	months.Name = "Months with us"
	for i, time := range months.Numbers {
		if active[i] = "no"; time == 12 {
			active[i] = "yes"
		}
	}
	data.Columns = append(data.Columns, table.NewLabels("still active", active))
	got := afterRemedy(t, "{\"kind\": \"train\", \"formula\": \"`Months with us` ~ .\", \"seed\": 7, \"explain\": false, \"models\": [{\"method\": \"lm\"}]}", "censored", data)
	if got.Kind != "survival" || got.Seed != 7 || !(got.Estimate.Lower > 0.7) {
		t.Errorf("%s with seed %d: %s", got.Kind, got.Seed, got.Verdict)
	}
}

func TestAPlainSeriesLeadsToAForecast(t *testing.T) {
	data, days := testutil.Simulate(1, 120, 0, func(_ []float64, noise float64) float64 { return noise }), make([]float64, 120)
	for i := range days {
		days[i] = float64(19000 + i)
		data.Columns[0].Numbers[i] += float64(i) / 10
	}
	data.Columns = append(data.Columns, &table.Column{Name: "day", Type: table.Date, Numbers: days})
	if got := afterRemedy(t, `{"kind": "train", "formula": "y ~ .", "explain": false, "models": [{"method": "rpart"}]}`, "time_order", data); got.Kind != "forecast" || got.Estimate == nil {
		t.Errorf("%s: %s", got.Kind, got.Verdict)
	}
}
