package handlers

import (
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/table"
)

func TestGatheredBlocksKeepTheirOwnLabels(t *testing.T) {
	block := func(x float64, labels ...string) *table.Table {
		return &table.Table{Columns: []*table.Column{table.NewLabels("class", labels), table.NewNumbers("x", []float64{x, x + 1})}}
	}
	var all gathered
	for _, b := range []*table.Table{block(1, "b", ""), block(3, "a", "c")} {
		if err := all.add(b); err != nil {
			t.Fatal(err)
		}
	}
	var csv strings.Builder
	if err := table.WriteCSV(&csv, all.table(), table.WriteOptions{}); err != nil || csv.String() != "class,x\nb,1\n,2\na,3\nc,4\n" {
		t.Errorf("got %q, %v", csv.String(), err)
	}
	full := gathered{cells: mostWorkbookCells}
	if err := full.add(block(1, "a", "b")); !fault.Is(err, fault.TooLarge) {
		t.Errorf("past the limit: %v", err)
	}
}
