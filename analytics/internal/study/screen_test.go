package study_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// warnings lists the code and column of each.
func warnings(t *testing.T, data *table.Table, text string) string {
	d, des := testutil.TrainingData(t, data, text)
	var found []string
	notes, err := study.Data(t.Context(), d, des, text)
	if err != nil {
		t.Fatal(err)
	}
	if note, found := study.Duplicates(t.Context(), d); found {
		notes = append(notes, note)
	}
	for _, note := range notes {
		if note.Warning {
			found = append(found, strings.TrimSpace(note.Code+" "+note.Column))
		}
		if note.Column != "" && !strings.Contains(string(note.Remedy.Patch), " - "+note.Column) {
			t.Errorf("the remedy is %s", note.Remedy.Patch)
		}
	}
	return strings.Join(found, ", ")
}

func TestOrdinaryTablesRaiseNoAlarm(t *testing.T) {
	for name, outcome := range map[string]string{
		"churn": "churn", "concrete": "compressive_strength", "sonar": "Class", "vehicle": "Class", "penguins": "species",
		"housing": "Sat", "contraception": "use", "lalonde": "re78", "epilepsy": "seizures",
	} {
		if got := warnings(t, testutil.TableOfCSV(t, "../../testdata/"+name+".csv"), outcome+" ~ ."); got != "" {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestPlantedTrapsAreFound(t *testing.T) {
	const n = 600
	random := task.Rand(1)
	column := func(name string, value func(i int) float64) *table.Column {
		values := make([]float64, n)
		for i := range values {
			values[i] = value(i)
		}
		return table.NewNumbers(name, values)
	}
	noise := column("noise", func(int) float64 { return random.NormFloat64() })
	amount := column("y", func(int) float64 { return random.NormFloat64() })
	event := func(i int) float64 { return float64(min(1, i%3)) }
	class := column("y", event).AsCategory()
	rare := column("y", func(i int) float64 { return float64(min(1, i%50)) }).AsCategory()
	for _, c := range []struct {
		name string
		y, x *table.Column
		want string
	}{
		{"a copy", class, column("x", event), "leak x, separation x"},
		{"a copy in labels", class, column("x", event).AsCategory(), "leak x, separation x"},
		{"a threshold", class, column("x", func(i int) float64 { return event(i) + random.Float64() }), "leak x, separation x"},
		{"a copy with two slips", class, column("x", func(i int) float64 { return event(max(i, 2) + i/(n-1)) }), "leak x"},
		{"blank for one class", class, column("x", func(i int) float64 { return (1 + random.Float64()) * event(i) / event(i) }), "leak x"},
		{"other units", amount, column("x", func(i int) float64 { return math.Round(254 * amount.Numbers[i]) }), "leak x"},
		{"a curve", amount, column("x", func(i int) float64 { return math.Exp(amount.Numbers[i]) }), "leak x"},
		{"the logarithm of a skewed outcome", column("y", func(i int) float64 { return math.Exp(3 * amount.Numbers[i]) }), column("x", func(i int) float64 { return amount.Numbers[i] }), "leak x"},
		{"a strong predictor", amount, column("x", func(i int) float64 { return amount.Numbers[i] + 0.15*random.NormFloat64() }), ""},
		{"small levels of noise", rare, column("x", func(int) float64 { return float64(random.IntN(n)) }).AsCategory(), ""},
		{"noise and a rare class", rare, column("x", func(int) float64 { return random.Float64() }), ""},
	} {
		if got := warnings(t, &table.Table{Columns: []*table.Column{c.y, noise, c.x}}, "y ~ ."); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
	twice := (&table.Table{Columns: []*table.Column{class, noise, column("x", func(int) float64 { return random.Float64() })}}).Take(slices.Concat(stats.Sequence(n), stats.Sequence(n/5)))
	if got := warnings(t, twice, "y ~ ."); got != "duplicate_rows" {
		t.Errorf("repeated rows: got %q", got)
	}
}

func BenchmarkMillionRows(b *testing.B) {
	data, random := &table.Table{}, task.Rand(1)
	for j := range 21 {
		values := make([]float64, 1_000_000)
		for i := range values {
			values[i] = random.Float64()
		}
		data.Columns = append(data.Columns, table.NewNumbers(fmt.Sprint("v", j), values))
	}
	d, des := testutil.TrainingData(b, data, "v0 ~ .")
	for b.Loop() {
		if _, err := study.Data(b.Context(), d, des, "v0 ~ ."); err != nil {
			b.Fatal(err)
		}
		study.Duplicates(b.Context(), d)
	}
}
