package leaderboard_test

import (
	"testing"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/table"
)

// The fits are as cheap as any, so scoring has its largest share of the time here.
func BenchmarkLinearModelOnALongTable(b *testing.B) {
	for method, data := range map[string]*table.Table{"lm": linear(1, 200_000, 1), "glm": probit(1, 200_000, 1)} {
		b.Run(method, func(b *testing.B) {
			for b.Loop() {
				_, _, err := testutil.Try(b, `{"kind": "train", "formula": "y ~ .", "explain": false, "models": [{"method": "`+method+`"}]}`, analysis.Input{Data: data})
				testutil.Must(b, err)
			}
		})
	}
}
