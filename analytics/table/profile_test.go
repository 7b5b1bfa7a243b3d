package table_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/foldwise/foldwise/analytics/table"
)

func TestProfileJSON(t *testing.T) {
	tab, reading := mustRead(t, "n,k,d\n1,b,2024-01-31\n3,A,\n5,b,2024-01-31\n")
	const want = `{"rows":3,"format":{"kind":"delimited","separator":"comma","encoding":"utf-8","decimal":"point","header_row":1},"notes":[],"columns":[` +
		`{"name":"n","type":"number","missing":0,"distinct":3,"mean":3,"sd":2,"min":1,"max":5,"histogram":[1,0,1,0,1]},` +
		`{"name":"k","type":"category","missing":0,"distinct":2,"mean":null,"sd":null,"min":null,"max":null,"levels":[{"label":"A","count":1},{"label":"b","count":2}]},` +
		`{"name":"d","type":"date","missing":1,"distinct":1,"mean":null,"sd":null,"min":"2024-01-31","max":"2024-01-31","histogram":[2]}]}`
	var again table.Profile
	must(0, json.Unmarshal([]byte(want), &again))
	for _, p := range []*table.Profile{must(table.NewProfile(t.Context(), tab, reading)), &again} {
		if got := string(must(json.Marshal(p))); got != want {
			t.Errorf("got %s", got)
		}
	}
}

// Sorting gives the true count of distinct values, and the true median.
func TestSummariesAgreeWithSorting(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	for i, draw := range []func() float64{
		r.NormFloat64,
		func() float64 { return float64(r.IntN(2e4)-1e4) / 100 },
		func() float64 { return float64(r.IntN(9999)) / 3 },
		func() float64 { return pick(r, 0, math.Copysign(0, -1), 1e300, -1e300) },
		func() float64 { return float64(r.IntN(50)) + 1e-9*float64(r.IntN(3000)/2999) },
	} {
		xs := make([]float64, 30_000)
		for row := range xs {
			xs[row] = draw()
		}
		sorted := slices.Sorted(slices.Values(xs))
		c := table.NewNumbers("x", append(xs, math.NaN()))
		median := table.FormatNumber(sorted[(len(xs)-1)/2])
		p := must(table.NewProfile(t.Context(), &table.Table{Columns: []*table.Column{c}}, nil)).Columns[0]
		if want := len(slices.Compact(sorted)); p.Distinct != want || p.Missing != 1 || table.Describe(c).Typical != median {
			t.Errorf("column %d: %d distinct, median %s; want %d, %s", i, p.Distinct, table.Describe(c).Typical, want, median)
		}
	}
}
