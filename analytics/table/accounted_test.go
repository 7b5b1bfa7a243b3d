package table_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

const report2024 = "Sales, 2024\ntown,size,price\n,m²,€\nKöln,1.5,10\n# checked\nBern,3,30\nOslo,4,40\n\nRome,2,20\ntown,size,price\nNice,1,5\nTotal,11.5,105\nSource: ONS, 2024, table 3, row 9\n"

func TestEveryRowIsInTheTableOrListed(t *testing.T) {
	tab, reading := mustRead(t, report2024)
	want := []table.SourceRow{
		{Line: 1, Text: "Sales | 2024", Reason: "Above the table"},
		{Line: 3, Text: "m² | €", Reason: "Part of the header"},
		{Line: 5, Text: "# checked", Reason: "Comment"},
		{Line: 10, Text: "town | size | price", Reason: "The column names again"},
		{Line: 12, Text: "Total | 11.5 | 105", Reason: "Total or note under the table"},
		{Line: 13, Text: "Source: ONS | 2024 | table 3 | row 9", Reason: "Total or note under the table"},
	}
	if !slices.Equal(reading.LeftOut, want) || reading.RowsLeftOut != len(want) || tab.Rows() != 5 || reading.Descriptions["size"] != "m²" {
		t.Fatalf("%d rows, and left out %v, with descriptions %v", tab.Rows(), reading.LeftOut, reading.Descriptions)
	}
	for _, row := range want {
		kept, again, err := read(report2024, table.ReadOptions{KeepRows: []int{row.Line}})
		if err != nil {
			t.Fatal(err)
		}
		if kept.Rows() != 6 || again.RowsLeftOut != len(want)-1 || slices.Contains(again.LeftOut, row) {
			t.Errorf("keeping line %d gave %s and left out %v", row.Line, show(kept), again.LeftOut)
		}
	}
}

func TestRowsLeftOutByChoice(t *testing.T) {
	tab, reading, err := read("k,n\na,1\n\"b\nb\",2\nc,d,3\ne,4\nf,5\n", table.ReadOptions{SkipRows: []int{6}, SkipRagged: true})
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(show(tab), reading.LeftOut); got != "k category: a|b\nb|f; n number: 1|2|5[{5 c | d | 3 More cells than the table has columns} {6 e | 4 Left out by choice}]" {
		t.Errorf("got %s", got)
	}
}

func TestTotalsAreListedByTheirLinesInALargeFile(t *testing.T) {
	const groups, size = 1100, 30
	var file strings.Builder
	file.WriteString("area,amount\n")
	for g := range groups {
		fmt.Fprintf(&file, "%s\nArea %d Total,%d\n", strings.Repeat(fmt.Sprintf("Area %d,%d\n", g, 100+g), size), g, size*(100+g))
	}
	tab, reading := mustRead(t, file.String())
	if tab.Rows() != groups*size || reading.RowsLeftOut != groups || len(reading.LeftOut) != 1000 {
		t.Fatalf("%d rows, %d left out, %d listed", tab.Rows(), reading.RowsLeftOut, len(reading.LeftOut))
	}
	if last := reading.LeftOut[999]; last.Line != 1+1000*(size+2) || last.Text != "Area 999 Total | 32970" {
		t.Errorf("the last listed is %v", last)
	}
}

// A remedy is a patch on the options, after which the guess goes the other way.
func TestEveryGuessHasARemedy(t *testing.T) {
	for _, c := range []struct{ code, file, want string }{
		{"ambiguous_number", "x\ty\n1,234\ta\n", "x number: 1.234"},
		{"ambiguous_date", "x,y\n1/2/2024,a\n", "x date: 2024-02-01"},
		{"short_years", "born,y\n13/2/48,a\n", "born date: 2048-02-13"},
		{"short_years", "due,y\n13/2/48,a\n", "due date: 1948-02-13"},
		{"merged_labels", "x,y\nYes,1\nyes,2\n", "x category: Yes|yes"},
		{"gap_words", "x,y\nN/A,1\nyes,2\n", "x category: N/A|yes"},
		{"unreadable_cells", "x\n1\n2\n3\n4o\n", "x category: 1|2|3|4o"},
		{"mixed_column", "x\n1\n2\na\nb\n", "x number: 1|2||"},
		{"multiple_choice", "x\ty\n1\ta\n1,2\ta\n2,3\ta\n", "x number: 1|1.2|2.3"},
		{"codes", "x\n1E2\n", "x number: 100"},
		{"seasons", "x\n2008-09\n2009-10\n", "x date: 2008-09-01|2009-10-01"},
		{"times", "x,y\n3:15,a\n", "x category: 3:15"},
		{"unit_removed", "x,y\n5 mg,a\n", "x category: 5 mg"},
		{"no_header", "1,2\n3,4\n", "1 number: 3"},
		{"row_names", ",y\n0,a\n1,b\n", "column_1 number: 0|1"},
		{"possible_totals", "k,n\na,1\nSubtotal,9\nb,2\n", "k category: a|b"},
	} {
		_, reading := mustRead(t, c.file)
		i := slices.IndexFunc(reading.Notes, func(n report.Note) bool { return n.Code == c.code && n.Remedy != nil })
		if i < 0 {
			t.Errorf("%q has no remedy for %s: %v", c.file, c.code, reading.Notes)
			continue
		}
		var options table.ReadOptions
		must(0, json.Unmarshal(reading.Notes[i].Remedy.Patch, &options))
		if tab, _, err := read(c.file, options); err != nil || show(&table.Table{Columns: tab.Columns[:1]}) != c.want {
			t.Errorf("%s: got %v, %v, want %s", c.code, tab, err, c.want)
		}
	}
}
