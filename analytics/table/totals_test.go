package table_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/table"
)

func TestTotalsAmongTheRows(t *testing.T) {
	const sales = "area category: N|N|S|S|S|W; n number: 1|2|4|3|5|7; cost number: 10.5|20|40|30|50|70"
	report := func(north, south, west, end string) string {
		return "area,n,cost\nN,1,10.5\nN,2,20\n" + north + "S,4,40\nS,3,30\nS,5,50\n" + south + "W,7,70\n" + west + end
	}
	excel := report("N Total,3,30.5\n", "S Total,12,120\n", "W Total,7,70\n", "Grand Total,22,220.5\n")
	checkCases(t, []readCase{
		{name: "a spreadsheet's subtotals", file: excel, want: sales, notes: "total_rows footer_rows"},
		{name: "LibreOffice's", file: report("N Result,3,30.5\n", "S Result,12,120\n", "W Result,7,70\n", ""), want: sales, notes: "total_rows"},
		{name: "one word for all", file: report("Subtotal,3,30.5\n", "Subtotal,12,120\n", "Subtotal,7,70\n", ""), want: sales, notes: "total_rows"},
		{name: "averages beside sums", file: report("Summe N,1.5,30.5\n", "Summe S,4,120\n", "", ""), want: sales, notes: "total_rows"},
		{name: "no labels", file: report(",3,30.5\n", ",12,120\n", ",7,70\n", ",22,220.5\n"), want: sales, notes: "total_rows"},
		{name: "no label at the end", file: report("", "", "", ",22,220.5\n"), want: sales, notes: "total_rows"},
		{name: "any label at the end", file: report("", "", "", "Everywhere,22,220.5\n"), want: sales, notes: "total_rows"},
		{name: "figures alone", file: "a,b\n1,15\n7,12\n3,13\n11,40\n", want: "a number: 1|7|3; b number: 15|12|13", notes: "total_rows"},
		{name: "kept", file: "k,n\na,1.5\nb,4\n,5.5\n", want: "k category: a|b|; n number: 1.5|4|5.5", options: table.ReadOptions{KeepFooter: true}},
		{name: "subtotals that do not add up", file: "k,n\na,1\nSubtotal,9\nb,2\n", want: "k category: a|Subtotal|b; n number: 1|9|2", notes: "possible_totals"},
		{name: "an operation", file: "k,n\nPartial,3\nTotal hip,3\nTotal knee,5\nPartial,4\n", want: "k category: Partial|Total hip|Total knee|Partial; n number: 3|3|5|4"},
		{name: "a short coincidence", file: "n\n1\n2\n3\n6\n", want: "n number: 1|2|3|6"},
		{name: "doubling doses", file: "dose\n1\n1\n2\n4\n8\n16\n32\n64\n", want: "dose number: 1|1|2|4|8|16|32|64"},
		{name: "a missing value in the labels", file: "k,n\na,1\nb,2\n,3\nc,4\n", want: "k category: a|b||c; n number: 1|2|3|4"},
	})
	if tab, _ := mustRead(t, excel); !slices.Equal(tab.Columns[0].Levels, []string{"N", "S", "W"}) {
		t.Errorf("the levels are %q", tab.Columns[0].Levels)
	}
}

func TestOrdinaryRowsAreNotTakenForTotals(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	draws := []func() int{
		func() int { return r.IntN(2) }, func() int { return 1 + r.IntN(5) }, func() int { return r.IntN(7) - 3 },
		func() int { return int(r.ExpFloat64()) }, func() int { return int(1 / r.Float64()) },
	}
	for range 500 {
		rows, draw := 10+r.IntN(50), draws[r.IntN(len(draws))]
		var file strings.Builder
		file.WriteString("kind,a,b,c\n")
		for range rows {
			fmt.Fprintf(&file, "%s,%d,%d,%d\n", []string{"Total hip", "Partial hip", "Knee", "Knee", ""}[r.IntN(5)], draw(), draw(), draw())
		}
		if _, reading := mustRead(t, file.String()); strings.Contains(codes(reading.Notes), "total_rows") {
			t.Fatalf("%s in\n%s", reading.Notes[0].Message, file.String())
		}
	}
}
