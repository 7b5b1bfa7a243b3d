package shaping_test

import (
	"fmt"
	"testing"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// orders has the sizes and distributions of the tables in bench/shape/peers.R.
func orders() analysis.Input {
	const rows, people = 5_000_000, 100_000
	random := task.Rand(1)
	numbers := func(name string, n int, draw func() float64) *table.Column {
		c := table.NewNumbers(name, make([]float64, n))
		for i := range n {
			c.Numbers[i] = draw()
		}
		return c
	}
	labels := func(name string, levels []string) *table.Column {
		c := &table.Column{Name: name, Type: table.Category, Levels: levels, Codes: make([]int32, rows)}
		for i := range c.Codes {
			c.Codes[i] = random.Int32N(int32(len(levels)))
		}
		return c
	}
	ids := make([]string, people)
	for i := range ids {
		ids[i] = fmt.Sprintf("C%06d", i+1)
	}
	age := func() float64 { return float64(10 + random.IntN(80)) }
	return analysis.Input{
		Data: &table.Table{Columns: []*table.Column{
			labels("customer", ids), labels("region", []string{"East", "North", "South", "West"}),
			numbers("age", rows, age), numbers("amount", rows, random.ExpFloat64), numbers("income", rows, random.ExpFloat64),
		}},
		Tables: map[string]*table.Table{"people": {Columns: []*table.Column{
			table.NewLabels("customer", ids).Take(random.Perm(people)), numbers("score", people, random.Float64), numbers("years", people, age),
		}}},
	}
}

func BenchmarkFiveMillionRows(b *testing.B) {
	in := orders()
	for _, c := range []struct{ name, step string }{
		{"filter", `{"step":"filter","where":"age >= 18 & region != 'East'"}`},
		{"derive", `{"step":"derive","column":"burden","as":"amount / income"}`},
		{"derive_ifelse", `{"step":"derive","column":"band","as":"ifelse(age >= 65, 'retired', 'working')"}`},
		{"summarise", `{"step":"summarise","by":"customer","columns":{"spend":"sum(amount)","orders":"n()","largest":"max(amount)"}}`},
		{"summarise_few", `{"step":"summarise","by":"region","columns":{"spend":"sum(amount)","orders":"n()","largest":"max(amount)"}}`},
		{"join", `{"step":"join","table":"people","by":"customer"}`},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				_, err := apply(b, c.step, in)
				testutil.Must(b, err)
			}
		})
	}
}
