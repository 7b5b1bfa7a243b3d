package monitor_test

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"strconv"
	"testing"
	"testing/fstest"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/monitor"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// loans draws rows with a skewed amount, a count with many ties, a category with a long tail, and missing values.
func loans(seed uint64, rows int) *table.Table {
	random := task.Rand(seed)
	rate, income, visits, y := make([]float64, rows), make([]float64, rows), make([]float64, rows), make([]float64, rows)
	town := make([]string, rows)
	for i := range rows {
		rate[i], income[i], visits[i] = 8+2*random.NormFloat64(), math.Exp(10+random.NormFloat64()), math.Floor(random.ExpFloat64())
		town[i] = "t" + strconv.Itoa(int(math.Pow(random.Float64(), -0.8)))
		if y[i] = rate[i] + visits[i] + random.NormFloat64(); random.IntN(10) == 0 {
			income[i] = math.NaN()
		}
	}
	return &table.Table{Columns: []*table.Column{
		table.NewNumbers("rate", rate), table.NewNumbers("income", income), table.NewNumbers("visits", visits), table.NewLabels("town", town), table.NewNumbers("y", y),
	}}
}

func fit(t testing.TB, data *table.Table, explain bool) (analysis.Model, *monitor.Reference) {
	_, out, err := testutil.Try(t, fmt.Sprintf(`{"kind": "train", "formula": "y ~ rate + income + visits + town", "explain": %t,
		"resampling": {"number": 2}, "models": [{"method": "rf", "params": {"ntree": 5, "mtry": 2}}]}`, explain), analysis.Input{Data: data})
	testutil.Must(t, err)
	reference, err := monitor.Open(fstest.MapFS{"monitor.json": {Data: out.Extras["monitor.json"]}})
	testutil.Must(t, err)
	return out.Model, reference
}

func compare(t testing.TB, model analysis.Model, reference *monitor.Reference, rows *table.Table) monitor.Report {
	var tally monitor.Tally
	testutil.Predict(t, reference.Watch(model, &tally), rows, analysis.PredictOptions{})
	return reference.Compare(tally)
}

// Each training table is drawn afresh too, since its own luck is part of the chance of a false alarm.
func TestUnchangedRowsSeldomRaiseAnAlarm(t *testing.T) {
	const tables = 60
	for _, trained := range []int{60, 1000} {
		alarms := map[int]int{}
		for seed := range uint64(tables) {
			model, reference := fit(t, loans(seed, trained), false)
			for _, rows := range []int{1, 10, 100, 3000} {
				if compare(t, model, reference, loans(1000*seed+uint64(rows)+7, rows)).Drifted {
					alarms[rows]++
				}
			}
		}
		for rows, count := range alarms {
			if count > tables/20 {
				t.Errorf("trained on %d rows, %d of %d files of %d rows raised an alarm", trained, count, tables, rows)
			}
		}
	}
}

func TestEachKindOfChangeIsFound(t *testing.T) {
	model, reference := fit(t, loans(1, 1000), true)
	each := func(column int, change func(float64) float64) func(*table.Table) {
		return func(rows *table.Table) {
			for i, x := range rows.Columns[column].Numbers {
				rows.Columns[column].Numbers[i] = change(x)
			}
		}
	}
	for _, c := range []struct {
		column string
		change func(*table.Table)
		moves  bool
	}{
		{"rate", each(0, func(x float64) float64 { return x / 100 }), true},
		{"rate", each(0, func(x float64) float64 { return x + 1.2 }), true},
		{"income", each(1, func(x float64) float64 { return x / 1000 }), false},
		{"income", each(1, func(x float64) float64 { return math.Sqrt(x-3e4) * math.Sqrt(x-3e4) }), false},
		{"town", func(rows *table.Table) { rows.Columns[3].Levels[0] = "elsewhere" }, false},
	} {
		rows := loans(2, 400)
		c.change(rows)
		found := compare(t, model, reference, rows)
		if first := found.Columns[0]; !found.Drifted || first.Name != c.column || first.Finding == "" || found.Columns[1].Drifted {
			t.Errorf("a change in %s gave %+v", c.column, found)
		}
		if found.Predictions.Drifted != c.moves || (found.Share > 0.5) != c.moves {
			t.Errorf("a change in %s has the share %.2f, and the predictions %+v", c.column, found.Share, found.Predictions)
		}
	}
}

// The errors are 1, −1 and 2, so the RMSE is √2.
func TestScore(t *testing.T) {
	p, err := monitor.Score(analysis.ModelInfo{}, [][]float64{{1}, {2}, {3}, {4}, {5}}, []string{"2", "1", "", "unknown", "7"})
	testutil.Must(t, err)
	testutil.Near(t, "RMSE", p.Metrics["rmse"], math.Sqrt2, 1e-12)
	if p.Rows != 3 || p.Unmatched != 1 {
		t.Errorf("%d rows were scored, and %d unmatched", p.Rows, p.Unmatched)
	}
}

func BenchmarkWatch(b *testing.B) {
	model, reference := fit(b, loans(1, 1000), false)
	rows := loans(2, 100_000)
	for name, m := range map[string]analysis.Model{"plain": model, "watched": reference.Watch(model, &monitor.Tally{})} {
		b.Run(name, func(b *testing.B) {
			var file bytes.Buffer
			testutil.Must(b, table.WriteCSV(&file, rows, table.WriteOptions{}))
			for b.Loop() {
				testutil.Must(b, analytics.PredictFile(b.Context(), m, bytes.NewReader(file.Bytes()), int64(file.Len()), table.ReadOptions{}, analysis.PredictOptions{},
					func(block *table.Table) error { return table.WriteCSV(io.Discard, block, table.WriteOptions{}) }))
			}
		})
	}
}
