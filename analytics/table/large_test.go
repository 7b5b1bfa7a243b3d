package table_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

const manyRows = 8000

// largeFile spans several blocks. Column x follows a format, but for its last cell.
func largeFile(cell func(i int) string, last string) string {
	var file strings.Builder
	file.WriteString("x\tpad\n")
	pad := "\t\"" + strings.Repeat("-\n", 50) + "pad\"\n"
	for i := range manyRows - 1 {
		file.WriteString(cell(i) + pad)
	}
	return file.String() + last + pad
}

func format(pattern string) func(int) string {
	return func(i int) string { return fmt.Sprintf(pattern, i) }
}

func eitherDate(i int) string { return fmt.Sprintf("%d/%d/%d", 1+i%11, 2+i%7, 2000+i%97) }

func TestTheLastRowCanChangeAColumn(t *testing.T) {
	for _, c := range []struct {
		cell              func(int) string
		last, want, notes string
	}{
		{format("%d.5"), "NA", "number: 0.5|", ""},
		{format("%d.5"), "oops", "number: 0.5|", "unreadable_cells"},
		{format("%d.5"), "$1,200", "number: 0.5|1200", ""},
		{format("%d"), "00501", "text: 0|00501", "codes"},
		{format("%d"), "1,5", "number: 0|1.5", ""},
		{func(int) string { return "1.234" }, "1.234.567", "number: 1234|1234567", ""},
		{format("$%d.50"), "€2", "number: 0.5|2", "mixed_units"},
		{format("%d.5%%"), "2", "number: 0.005|2", "mixed_units"},
		{func(int) string { return "" }, "a", "category: |a", ""},
		{eitherDate, "13/1/2024", "date: 2000-02-01|2024-01-13", ""},
		{func(i int) string { return table.FormatDate(float64(i)) }, "1/2/2024", "date: 1970-01-01|2024-01-02", "ambiguous_date"},
		{func(int) string { return "a" }, "caf\xe9", "category: a|café", "encoding"},
	} {
		file := largeFile(c.cell, c.last)
		for _, threads := range []int{1, 3} {
			ctx := task.WithBudget(t.Context(), task.NewBudget(threads))
			tab, reading, err := table.Read(ctx, strings.NewReader(file), int64(len(file)), table.ReadOptions{})
			if err != nil {
				t.Fatal(err)
			}
			ends := (&table.Table{Columns: tab.Columns[:1]}).Take([]int{0, manyRows - 1})
			if show(ends) != "x "+c.want || codes(reading.Notes) != c.notes || tab.Rows() != manyRows {
				t.Errorf("last %q: got %s %v", c.last, show(ends), reading.Notes)
			}
		}
	}
}

func TestPlacesAreCountedAcrossBlocks(t *testing.T) {
	_, reading := mustRead(t, largeFile(format("%d"), "oops")+"Total\t\n")
	if codes(reading.Notes) != "footer_rows unreadable_cells" || !strings.Contains(reading.Notes[1].Message, `"oops" in row 8,000`) {
		t.Errorf("got %v", reading.Notes)
	}
	_, _, err := read(strings.ReplaceAll(largeFile(format("%d"), "1\t2"), "\n", "\r\n"), table.ReadOptions{})
	if want := fmt.Sprint("Line ", 2+51*(manyRows-1), " "); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %s", err, want)
	}
}
