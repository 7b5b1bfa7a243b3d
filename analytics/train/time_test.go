package train_test

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// series is y[t] = memory·y[t − 1] + a standard normal, on 400 days.
func series(memory float64) *table.Table {
	rng, days, y := task.Rand(1), make([]float64, 400), make([]float64, 400)
	for i := range days {
		days[i], y[i] = float64(19000+i), memory*y[max(i-1, 0)]+rng.NormFloat64()
	}
	return &table.Table{Columns: []*table.Column{{Name: "day", Type: table.Date, Numbers: days}, table.NewNumbers("y", y)}}
}

// shops deals a series' rows to eight shops of very different sizes, which report on the same days.
func shops(memory float64, byDay bool) *table.Table {
	t, names, order := series(memory), make([]string, 400), stats.Sequence(400)
	for i := range names {
		names[i], t.Columns[0].Numbers[i] = string(rune('A'+i/50)), float64(19000+i%50)
		if t.Columns[1].Numbers[i] += float64(100 * (i / 50)); byDay {
			order[i] = i%8*50 + i/8
		}
	}
	t.Columns = append(t.Columns, table.NewLabels("shop", names))
	return t.Take(order)
}

func years() *table.Table {
	t := series(1)
	t.Columns[0].Type = table.Number
	floats.AddConst(1700-19000, t.Columns[0].Numbers)
	return t
}

// withCounter adds a number that follows the day. With such a predictor, a table is not a plain series to forecast.
func withCounter(t *table.Table) *table.Table {
	return &table.Table{Columns: append(slices.Clone(t.Columns), table.NewNumbers("counter", floats.ScaleTo(make([]float64, t.Rows()), 0.1, t.Columns[0].Numbers)))}
}

const nearestDay = `"formula": "y ~ I(counter)", "models": [{"method": "knn", "params": {"k": 1}}]`

func timeWarning(notes []report.Note) (report.Note, bool) {
	if at := slices.IndexFunc(notes, func(note report.Note) bool { return note.Code == "time_order" }); at >= 0 {
		return notes[at], true
	}
	return report.Note{}, false
}

// A random walk's next value is 1 away. Over the 20 days of a slice it strays by √(21/2) = 3.2 from
// the last one known, which random folds hide.
func TestASeriesIsSentForwardInTime(t *testing.T) {
	r, _ := run(t, withCounter(series(1)), nearestDay)
	note, found := timeWarning(r.Notes)
	if !found || note.Remedy == nil || !strings.Contains(r.Verdict, "too good for a forecast") {
		t.Fatalf("got %q with %v", r.Verdict, r.Notes)
	}
	if rmse := r.Model("knn").Metrics.Get("rmse"); rmse > 1.2 {
		t.Errorf("random folds give %v", rmse)
	}
	var patch struct{ Resampling json.RawMessage }
	if err := json.Unmarshal(note.Remedy.Patch, &patch); err != nil {
		t.Fatal(err)
	}
	r, _ = run(t, withCounter(series(1)), nearestDay+`, "resampling": `+string(patch.Resampling))
	knn := r.Model("knn")
	testutil.Near(t, "the error of a forecast", knn.Metrics.Get("rmse"), math.Sqrt(21.0/2), 1.2)
	if third := r.Headline[2]; third.Label != "Mean absolute error" {
		t.Errorf("a slice's own variance is no yardstick, but the headline has %+v", third)
	}
	if _, found := timeWarning(r.Notes); found || len(knn.Resamples["rmse"]) != 10 {
		t.Errorf("%d slices, with %v", len(knn.Resamples["rmse"]), r.Notes)
	}
}

func TestTimeOrderIsRaisedOnlyWhereItMatters(t *testing.T) {
	backwards := stats.Sequence(400)
	slices.Reverse(backwards)
	const sliced = `, "resampling": {"method": "timeslice", "initial_window": 300, "horizon": 50, "skip": 49}`
	for name, c := range map[string]struct {
		data         *table.Table
		fields, want string
	}{
		"days that owe each other nothing": {series(0), "", ""},
		"dates in no order, as of birth":   {series(1).Take(task.Rand(2).Perm(400)), "", ""},
		"shops that only differ in size":   {shops(0, false), "", ""},
		"one shop after another":           {shops(1, false), "", "sort the file"},
		"all shops, day by day":            {shops(1, true), "", "carries over"},
		"years":                            {years(), "", "carries over"},
		"newest first":                     {series(1).Take(backwards), "", "sort the file"},
		"slices that run backwards":        {series(0).Take(backwards), sliced, "learn from later rows"},
	} {
		r, _ := run(t, withCounter(c.data), nearestDay+c.fields)
		if note, found := timeWarning(r.Notes); found != (c.want != "") || !strings.Contains(note.Message, c.want) || (note.Remedy != nil) != (c.want == "carries over") {
			t.Errorf("%s: %v", name, r.Notes)
		}
	}
}

// The weekly pattern is so strong that a day hardly follows the day before.
func TestAWeeklyPatternDoesNotHideADrift(t *testing.T) {
	for drift, want := range map[float64]bool{0: false, 0.02: true} {
		data := series(0)
		for day := range data.Columns[1].Numbers {
			data.Columns[1].Numbers[day] += drift*float64(day) + []float64{0, 9, -8, 7, -9, 8, -7}[day%7]
		}
		r, _ := run(t, data, `"formula": "y ~ .", "models": [{"method": "lm"}]`)
		if testutil.HasNote(r.Notes, "time_order") != want {
			t.Errorf("with a drift of %v: %v", drift, r.Notes)
		}
	}
}
