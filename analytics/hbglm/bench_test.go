package hbglm_test

import (
	"fmt"
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/hbglm"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

func benchmark(b *testing.B, data *table.Table, fields string) {
	var r *hbglm.Result
	for b.Loop() {
		out, err := analytics.Run(b.Context(), kind.Spec(b, fields), analysis.Input{Data: data})
		testutil.Must(b, err)
		r = out.Result.(*hbglm.Result)
	}
	b.ReportMetric(float64(r.Convergence.MaxRhat), "R-hat")
	b.ReportMetric(float64(r.Convergence.MinESS)*float64(b.N)/b.Elapsed().Seconds(), "ESS/s")
}

// Doubling the rows alone, and then rows and groups together, shows that time is linear in each.
func BenchmarkGaussian(b *testing.B) {
	for _, size := range [][2]int{{25_000, 500}, {50_000, 500}, {100_000, 1000}} {
		b.Run(fmt.Sprintf("rows=%d,groups=%d", size[0], size[1]), func(b *testing.B) {
			var y, x, f, g []float64
			rng := task.Rand(1)
			for j := range size[1] {
				level, slope := rng.NormFloat64(), 1+rng.NormFloat64()/2
				for range size[0] / size[1] {
					u, v := rng.NormFloat64(), rng.NormFloat64()
					y, x, f, g = append(y, level+slope*u+v/3+rng.NormFloat64()), append(x, u), append(f, v), append(g, float64(j))
				}
			}
			columns := []*table.Column{table.NewNumbers("y", y), table.NewNumbers("x", x), table.NewNumbers("f", f), table.NewNumbers("g", g)}
			benchmark(b, &table.Table{Columns: columns}, `"formula": "y ~ x + f + (1 + x | g)"`)
		})
	}
}

func BenchmarkContraception(b *testing.B) {
	benchmark(b, testutil.File(b, "contraception"), `"formula": "use ~ age + livch + urban + (1 + urban | district)", "positive": "Y"`)
}
