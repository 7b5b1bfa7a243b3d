package design_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func mixed(t *testing.T) *table.Table {
	data, _, err := table.ReadFile(t.Context(), "testdata/mixed.csv", table.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func build(t testing.TB, text string, data *table.Table) (*design.Design, []report.Note) {
	t.Helper()
	d, notes, err := design.New(t.Context(), must(formula.Parse(text)), data, design.Options{})
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return d, notes
}

func tableOf(columns ...*table.Column) *table.Table { return &table.Table{Columns: columns} }

func numbers(name string, n int, value func(i int) float64) *table.Column {
	values := make([]float64, n)
	for i := range values {
		values[i] = value(i)
	}
	return table.NewNumbers(name, values)
}

func wave(name string, n int) *table.Column {
	return numbers(name, n, func(i int) float64 { return math.Sin(float64(i * len(name))) })
}

func namesOf(x *learn.Frame) (names []string) {
	for _, f := range x.Features {
		names = append(names, f.Name)
	}
	return names
}

// The answers are R's model.matrix, from testdata/model_matrix.R. They must also hold for a
// design that was saved and loaded.
func TestMatrixIsRs(t *testing.T) {
	var cases []struct {
		Formula   string
		Intercept bool
		Names     []string
		Sums      []float64
	}
	if err := json.Unmarshal(must(os.ReadFile("testdata/model_matrix.json")), &cases); err != nil {
		t.Fatal(err)
	}
	data := mixed(t)
	for _, c := range cases {
		fresh, _ := build(t, c.Formula, data)
		for _, d := range []*design.Design{fresh, must(design.Load(must(json.Marshal(fresh))))} {
			x, notes, err := d.Matrix(t.Context(), data)
			if err != nil || notes != nil || d.Intercept() != c.Intercept || !slices.Equal(namesOf(x), c.Names) {
				t.Errorf("%s: %v\n got %v\nwant %v", c.Formula, err, namesOf(x), c.Names)
				break
			}
			for j, f := range x.Features {
				sum := 0.0
				for i, v := range f.Values {
					sum += v * math.Sqrt(float64(i+1))
				}
				if !(math.Abs(sum-c.Sums[j]) <= 1e-9*(1+math.Abs(sum))) {
					t.Errorf("%s: %s sums to %v, want %v", c.Formula, f.Name, sum, c.Sums[j])
				}
			}
		}
	}
}

func TestNewRowsAreMatchedByNameAndAlwaysAnswered(t *testing.T) {
	data := mixed(t)
	d, _ := build(t, "y ~ a + log(x) + poly(x, 2) + a:x", data)
	trained, _, _ := d.Frame(t.Context(), data)
	first := data.Columns[1].Numbers[0]
	x, notes, err := d.Frame(t.Context(), tableOf(
		table.NewLabels("a", []string{"r", "new", "", "q"}),
		table.NewNumbers("x", []float64{first, 1, math.NaN(), 0}),
	))
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(x.Features[0].Values, x.Features[1].Values[1:]); got != "[2 NaN NaN 1] [0 NaN NaN]" {
		t.Errorf("a and log(x) are %s", got)
	}
	if x.Features[3].Values[0] != trained.Features[3].Values[0] {
		t.Error("poly() did not use the training basis")
	}
	want := []string{"", `The value "new" of "a" was not seen in training.`, `"a" is blank. "x" is blank.`, "log(x) has no finite value."}
	if !slices.Equal(notes, want) {
		t.Errorf("notes are %q", notes)
	}
	if got := d.Sources(x.Features[4].Term); !slices.Equal(got, []string{"a", "x"}) || d.Width() != len(x.Features) {
		t.Errorf("sources %v, width %d", got, d.Width())
	}
}

func TestRefusals(t *testing.T) {
	data := mixed(t)
	for text, want := range map[string]string{
		"y ~ log(z)":     "log(z) has no finite value in",
		"log(y) ~ x":     "log(y) has no finite value in",
		"y ~ x + xx":     `no column named "xx"`,
		"y ~ . - nope":   `no column named "nope"`,
		"y ~ x + y":      "is the outcome",
		"y ~ sqrt(a)":    `"a" holds labels`,
		"y ~ month(x)":   "needs a date",
		"y ~ poly(k, 3)": "Lower the degree",
		"~ x":            "names no outcome",
		"y ~ a * b * x":  "--max-features",
	} {
		f := must(formula.Parse(text))
		_, err := design.Outcome(f, data)
		if err == nil {
			_, _, err = design.New(t.Context(), f, data, design.Options{MaxFeatures: 8})
		}
		if e, forUser := fault.As(err); !forUser || !strings.Contains(e.Message, want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestDotTellsIdentifiersFromMeasurements(t *testing.T) {
	const n = 200
	from := func(name string, start, step int) *table.Column {
		return numbers(name, n, func(i int) float64 { return float64(start + step*i) })
	}
	scattered := func(name string, modulus int) *table.Column {
		return numbers(name, n, func(i int) float64 { return float64(1 + i*7919%modulus) })
	}
	keys := scattered("key", 100_003).AsCategory()
	for c, want := range map[*table.Column]string{
		from("row", 1, 1): "identifier", from("X", 1, 1): "identifier", from("Kunde", 1001, 1): "identifier",
		scattered("PassengerId", n): "identifier", scattered("Account No.", 100_003): "identifier", keys: "identifier",
		from("x", 1, 1): "", from("day", 1, 1): "", from("Jahr", 1820, 1): "", from("load", 0, 5): "", from("dose_mg", 1, 1): "",
		scattered("income", 100_003): "", scattered("price_index", 100_003): "", scattered("paid", 100_003): "",
		from("flat", 3, 0): "constant", numbers("blank", n, func(int) float64 { return math.NaN() }): "constant",
		{Name: "comment", Type: table.Text, Levels: keys.Levels, Codes: slices.Repeat(keys.Codes[:n/2], 2)}: "many_levels",
	} {
		data := tableOf(wave("y", n), wave("other", n), c)
		d, notes := build(t, "y ~ .", data)
		got := ""
		for _, note := range notes {
			got += note.Code
		}
		if got != want || (d.Width() == 2) != (want == "") {
			t.Errorf("%s: notes %q and %d features, want %q", c.Name, got, d.Width(), want)
		}
		if len(notes) == 1 && notes[0].Remedy != nil {
			var patch struct{ Formula string }
			_ = json.Unmarshal(notes[0].Remedy.Patch, &patch)
			if d, notes := build(t, patch.Formula, data); d.Width() != 2 || len(notes) > 0 && want != "many_levels" {
				t.Errorf("%s: the remedy %s gives %v", c.Name, patch.Formula, notes)
			}
		}
	}
}

func TestThinLevelsAreNotedAndKept(t *testing.T) {
	for _, c := range []struct{ rows, levels, notes int }{{5000, 51, 0}, {5000, 101, 1}, {40, 20, 1}, {12, 6, 0}} {
		shop := numbers("shop", c.rows, func(i int) float64 { return float64(i % c.levels) }).AsCategory()
		if d, notes := build(t, "y ~ .", tableOf(wave("y", c.rows), shop)); d.Width() != 1 || len(notes) != c.notes {
			t.Errorf("%+v: got %v", c, notes)
		}
	}
}

func TestDatesBringTheCyclesThatTheDataSupports(t *testing.T) {
	for _, c := range []struct {
		rows       int
		step       float64
		text, want string
	}{
		{800, 1, "y ~ .", "y ~ sold + month(sold) + weekday(sold)"},
		{800, 1, "y ~ . - month(sold)", "y ~ sold + weekday(sold) - month(sold)"},
		{300, 7, "y ~ sold", "y ~ sold + month(sold)"},
		{300, 1.0 / 24, "y ~ .", "y ~ sold + hour(sold)"},
		{40, 30, "y ~ .", "y ~ sold"},
	} {
		// Day 19723 is Monday 1 January 2024.
		sold := numbers("sold", c.rows, func(i int) float64 { return 19723 + c.step*float64(i) })
		sold.Type = table.Date
		data := tableOf(wave("y", c.rows), sold)
		d, notes := build(t, c.text, data)
		if again, _ := build(t, d.Formula(), data); d.Formula() != c.want || again.Formula() != c.want || notes[0].Code != "date" {
			t.Errorf("got %s, want %s", d.Formula(), c.want)
		}
		x, _, _ := d.Frame(t.Context(), data)
		for _, f := range x.Features[1:] {
			if first := f.Levels[int(f.Values[0])]; !slices.Contains([]string{"Jan", "Mon", "00"}, first) {
				t.Errorf("%s starts at %s", f.Name, first)
			}
		}
	}
}

func TestWithoutRemovesEveryTermOfAColumn(t *testing.T) {
	data := mixed(t)
	const text = "y ~ . + log(x) + x:a"
	d, _ := build(t, text, data)
	if rest, _ := build(t, d.Without(text, "x"), data); rest.Formula() != "y ~ z + k + a + b" {
		t.Errorf("got %s", rest.Formula())
	}
}

func TestLoadRefusesDamage(t *testing.T) {
	d, _ := build(t, "y ~ a + poly(x, 2)", mixed(t))
	saved := string(must(json.Marshal(d)))
	for old, damaged := range map[string]string{
		`"version":1`: `"version":9`, "[[0],[1]]": "[[0],[2]]", "[[0],": "[[],", `"expression":"a"`: `"expression":"b"`,
		`"expression":"poly(x, 2)"`: `"expression":"poly(x, 3)"`, `"polynomial"`: `"other"`,
	} {
		if _, err := design.Load([]byte(strings.Replace(saved, old, damaged, 1))); !errors.Is(err, learn.ErrDamaged) {
			t.Errorf("%s: got %v", damaged, err)
		}
	}
}

func BenchmarkTenThousandColumns(b *testing.B) {
	data := tableOf(wave("y", 200))
	for j := range 10_000 {
		data.Columns = append(data.Columns, wave(fmt.Sprint("v", j), 200))
	}
	for b.Loop() {
		d, _ := build(b, "y ~ .", data)
		if _, _, err := d.Frame(b.Context(), data); err != nil {
			b.Fatal(err)
		}
	}
}

// 30 columns and their pairs make 465, which in 1,000 rows is 3.5 MB.
func TestInteractionsTooLargeForMemoryAreRefusedUnmade(t *testing.T) {
	data := tableOf(wave("y", 1000))
	for j := range 30 {
		data.Columns = append(data.Columns, wave(fmt.Sprint("x", j), 1000))
	}
	for limit, refused := range map[int64]bool{3 << 20: true, 4 << 20: false} {
		_, _, err := design.New(t.Context(), must(formula.Parse("y ~ .^2")), data, design.Options{MaxBytes: limit})
		if (err != nil) != refused || refused && !strings.Contains(err.Error(), "465 columns of 1,000 rows") {
			t.Errorf("under a limit of %d bytes: %v", limit, err)
		}
	}
}

func TestACancelledFrameGivesNoColumns(t *testing.T) {
	data := tableOf(wave("y", 20), wave("a", 20), wave("b", 20))
	d, _ := build(t, "y ~ a * b", data)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if x, _, err := d.Frame(ctx, data); x != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, %v", x, err)
	}
}
