package ensemble_test

import (
	"fmt"
	"testing"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/scorecard"
)

// BenchmarkAgainstTheForest scores the recommended model and the default forest on the same
// holdouts. It measures accuracy and not speed: run it with -benchtime 1x.
func BenchmarkAgainstTheForest(b *testing.B) {
	const seeds = 3
	for _, c := range [][2]string{{"concrete", "compressive_strength"}, {"churn", "churn"}, {"sonar", "Class"}, {"vehicle", "Class"}} {
		b.Run(c[0], func(b *testing.B) {
			data := testutil.Table(b, c[0])
			for name, fields := range map[string]string{"recommended": `"kind": "ensemble"`, "forest": `"kind": "train", "models": [{"method": "rf"}]`} {
				mean := 0.0
				for seed := 1; seed <= seeds; seed++ {
					_, out, err := testutil.Try(b, fmt.Sprintf(`{%s, "formula": "%s ~ . - fold", "holdout": {"fraction": 0.25}, "explain": false, "seed": %d}`,
						fields, c[1], seed), analysis.Input{Data: data})
					if err != nil {
						b.Fatal(err)
					}
					board := out.Result.(scorecard.Scored).Scoreboard()
					mean += float64(board.Model(board.BestModel).TestMetrics[board.Metric]) / seeds
				}
				b.ReportMetric(mean, name)
			}
		})
	}
}
