package match_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/match"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// binOf is the definition of a bin, written apart from the code under test.
func binOf(column []float64, x float64, breaks int, quantile bool) string {
	sorted := stats.Sorted(column)
	if math.IsNaN(x) || len(slices.Compact(slices.Clone(sorted))) <= breaks+1 {
		return fmt.Sprint(x)
	}
	for k := 1; k <= breaks; k++ {
		edge := sorted[0] + (sorted[len(sorted)-1]-sorted[0])*float64(k)/float64(breaks+1)
		if quantile {
			edge = stats.Quantile(sorted, float64(k)/float64(breaks+1))
		}
		if x <= edge {
			return fmt.Sprint("bin ", k)
		}
	}
	return "last bin"
}

func TestEverySampleHasTheMatchsCountInEveryCell(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		seed, rows := rapid.Uint64().Draw(t, "seed"), rapid.IntRange(60, 100).Draw(t, "rows")
		levels, mostUses := rapid.IntRange(2, 3).Draw(t, "levels"), rapid.IntRange(1, 3).Draw(t, "most uses")
		s := &match.Spec{
			Common: analysis.Common{Kind: "match", Formula: "arm ~ flag + tied + smooth", Seed: &seed}, Treated: "1", Samples: 4,
			Breaks: rapid.IntRange(1, 5).Draw(t, "breaks"), Quantile: new(rapid.Bool().Draw(t, "quantile")),
			Matching: &match.Matching{Column: "uses"},
		}
		if rapid.Bool().Draw(t, "ask for repeats") {
			s.Replace = new(true)
		}
		random := task.Rand(seed)
		data := with(&table.Table{},
			numbers("arm", rows, func(row int) float64 { return float64(row % levels) }),
			numbers("flag", rows, func(row int) float64 { return float64(row / 6 % 2) }),
			numbers("tied", rows, func(int) float64 { return math.Round(max(0, 3*random.NormFloat64())) }),
			numbers("smooth", rows, func(int) float64 { return math.Log(random.Float64() - 0.1) }), // a tenth are missing
			numbers("uses", rows, func(row int) float64 { return float64(max(random.IntN(mostUses+1), 1-row/levels)) }))
		if rapid.Bool().Draw(t, "make the match") {
			s.Matching = &match.Matching{Caliper: new(0.0), Replace: mostUses > 1}
		}
		out, err := analytics.Run(t.Context(), s, analysis.Input{Data: data})
		if err != nil {
			t.Fatal(err)
		}

		cell := make([]string, rows)
		for row := range cell {
			cell[row] = data.Columns[0].Label(row)
			for _, c := range data.Columns[1:4] {
				cell[row] += "|" + binOf(c.Numbers, c.Numbers[row], s.Breaks, *s.Quantile)
			}
		}
		histogram := func(uses *table.Column) map[string]float64 {
			counts := map[string]float64{}
			for row, n := range uses.Numbers {
				counts[cell[row]] += n
			}
			return counts
		}
		base, reachable := out.Table.Columns[5], 0
		want := histogram(base)
		for _, sample := range out.Table.Columns[6:] {
			if got := histogram(sample); !maps.Equal(got, want) {
				t.Fatalf("%s has %v, and the match %v", sample.Name, got, want)
			}
			if s.Replace == nil && slices.Max(base.Numbers) == 1 && slices.Max(sample.Numbers) > 1 {
				t.Fatalf("%s repeats a row", sample.Name)
			}
		}
		for _, c := range cell {
			reachable += int(min(want[c], 1))
		}
		if got := out.Result.(*match.Result).Coverage.Reachable; float64(got) != float64(reachable)/float64(rows) {
			t.Fatalf("%v is reachable, want %d of %d", got, reachable, rows)
		}
	})
}
