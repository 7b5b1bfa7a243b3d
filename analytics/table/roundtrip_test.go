package table_test

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/table"
)

func pick[T any](r *rand.Rand, from ...T) T { return from[r.IntN(len(from))] }

// randomTable draws numbers, dates and the given labels, with missing values. The first row has none, and
// shows its decimal mark and date order.
func randomTable(r *rand.Rand, rows int, labels []string) *table.Table {
	t := &table.Table{}
	for j := range 2 + r.IntN(4) {
		name := pick(r, "x", "Größe ", "a,b;", `say "`, "=sum") + fmt.Sprint(j)
		numbers, words := make([]float64, rows), make([]string, rows)
		kind := pick(r, table.Number, table.Number, table.Date, table.Category)
		if j == 0 {
			kind = table.Number
		}
		for i := range rows {
			numbers[i] = pick(r, r.NormFloat64(), float64(r.IntN(2e6)-1e6)/1000, float64(r.IntN(9)), r.Float64()*math.Pow(10, float64(r.IntN(60)-30)))
			if words[i] = pick(r, labels...); kind == table.Date {
				numbers[i] = float64(r.IntN(4e4)-1e4) + pick(r, 0, 0, 0.75)
			}
			if i > 0 && j > 0 && r.IntN(8) == 0 {
				numbers[i], words[i] = math.NaN(), ""
			}
		}
		c := &table.Column{Name: name, Type: kind, Numbers: numbers}
		if numbers[0] = 0.5; kind == table.Date {
			numbers[0] = 20
		} else if kind == table.Category {
			c = table.NewLabels(name, words)
		}
		t.Columns = append(t.Columns, c)
	}
	return t
}

// inDialect writes a table with encoding/csv, as some other program might.
func inDialect(r *rand.Rand, t *table.Table) string {
	mark, missing := pick(r, ".", ","), pick(r, "", "NA", "#N/A")
	layout := pick(r, "2006-01-02 15:04", "2/1/2006 15:04", "01/02/2006 3:04 PM", "02.01.2006 15:04:05", "Jan 2, 2006 15:04")
	records := [][]string{t.Names()}
	for i := range t.Rows() {
		record := make([]string, len(t.Columns))
		for j, c := range t.Columns {
			switch record[j] = c.Label(i); {
			case c.Missing(i):
				record[j] = missing
			case c.Type == table.Number:
				record[j] = strings.Replace(record[j], ".", mark, 1)
			case c.Type == table.Date:
				record[j] = table.Time(c.Numbers[i]).Format(layout)
			}
		}
		records = append(records, record)
	}
	text := written(func(w io.Writer) error {
		out := csv.NewWriter(w)
		out.Comma = pick(r, ',', ';', '\t', '|')
		return out.WriteAll(records)
	})
	text = strings.ReplaceAll(text, "\n", pick(r, "\n", "\r\n", "\r"))
	return must(must(htmlindex.Get(pick(r, "utf-8", "utf-16le", "utf-16be", "windows-1252"))).NewEncoder().String(text))
}

var awkwardLabels = []string{"a", "Köln", "b c", "1,5 l jug", `7" nail`, `"q"`, "two\nlines", "x;y|z", "t\tu", "=1+1", "-x", "@a", "None", `c:\`}

func TestAnyDialectReadsBackEqual(t *testing.T) {
	for seed := range uint64(400) {
		r := rand.New(rand.NewPCG(seed, 1))
		rows := 1 + r.IntN(19)
		if seed%200 == 0 {
			rows = 12_000 // several blocks
		}
		want := randomTable(r, rows, awkwardLabels)
		file := inDialect(r, want)
		if got, _, err := read(file, table.ReadOptions{}); err != nil {
			t.Fatalf("seed %d: %v\n%.600q", seed, err, file)
		} else if show(got) != show(want) {
			t.Fatalf("seed %d: %.600q\n got %.600q\nwant %.600q", seed, file, show(got), show(want))
		}
	}
}

func TestWhatWeWriteReadsBackEqual(t *testing.T) {
	labels := append([]string{"NA", "-", "'=x", "'tis", "Total", "# c", "_x0041_"}, awkwardLabels...)
	for seed := range uint64(100) {
		r := rand.New(rand.NewPCG(seed, 2))
		want := randomTable(r, 1+r.IntN(19), labels)
		for format, write := range map[string]func(io.Writer) error{
			"CSV":  func(w io.Writer) error { return table.WriteCSV(w, want, table.WriteOptions{}) },
			"xlsx": func(w io.Writer) error { return table.WriteXLSX(w, want) },
		} {
			if got, _ := mustRead(t, written(write)); show(got) != show(want) {
				t.Fatalf("%s, seed %d:\n got %q\nwant %q", format, seed, show(got), show(want))
			}
		}
	}
}

func TestFormulasStayText(t *testing.T) {
	tab := &table.Table{Columns: []*table.Column{
		table.NewLabels("=name", []string{"=cmd|'/C calc'!A0", "+a", "-1.5", "@b", ""}),
		table.NewNumbers("n", []float64{-1, 2, 3, 4, math.NaN()}),
	}}
	for o, want := range map[table.WriteOptions]string{
		{}:                          "'=name,n\n\"'=cmd|'/C calc'!A0\",-1\n'+a,2\n-1.5,3\n'@b,4\n,\"\"\n",
		{Raw: true, NoHeader: true}: "\"=cmd|'/C calc'!A0\",-1\n+a,2\n-1.5,3\n@b,4\n,\"\"\n",
	} {
		if got := written(func(w io.Writer) error { return table.WriteCSV(w, tab, o) }); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestStoredForm(t *testing.T) {
	want := randomTable(rand.New(rand.NewPCG(3, 3)), 5, awkwardLabels)
	stored := written(func(w io.Writer) error { return table.Encode(w, want) })
	if got := must(table.Decode(strings.NewReader(stored))); show(got) != show(want) {
		t.Errorf("got %s, want %s", show(got), show(want))
	}
	for i := range len(stored) {
		for _, damaged := range []string{stored[:i], stored[:i] + string([]byte{stored[i] ^ 4}) + stored[i+1:]} {
			if _, err := table.Decode(strings.NewReader(damaged)); !fault.Is(err, fault.Invalid) {
				t.Fatalf("damage at byte %d gave %v", i, err)
			}
		}
	}
}
