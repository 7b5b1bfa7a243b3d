package train_test

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/testutil"
)

// x1 matters three times as much as x2, whatever units each is written in.
func TestImportanceHasNoUnits(t *testing.T) {
	for method, outcome := range map[string]func(x []float64, noise float64) float64{
		`"glmnet"`:                           func(x []float64, noise float64) float64 { return 3*x[0] + x[1] + noise },
		`"multinom", "params": {"decay": 0}`: func(x []float64, noise float64) float64 { return testutil.Above(3*x[0]+x[1]+3*noise, 0) },
	} {
		data := testutil.Simulate(1, 1000, 3, outcome)
		floats.Scale(1000, data.Columns[0].Numbers)
		floats.Scale(0.001, data.Columns[1].Numbers)
		r, _ := run(t, data, `"formula": "y ~ .", "preprocess": [], "models": [{"method": `+method+`}]`)
		for _, entry := range r.Models[0].Importance {
			testutil.Near(t, method+" "+entry.Term, entry.Model, map[string]float64{"x1": 100, "x2": 33}[entry.Term], 12)
		}
	}
}
