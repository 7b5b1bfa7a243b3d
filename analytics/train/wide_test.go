package train_test

import (
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
)

// The form checks its spec at every change, so a check must stay quick on a wide table.
func BenchmarkWideTable(b *testing.B) {
	in := analysis.Input{Data: testutil.Simulate(1, 60, 3000, line)}
	parsed, err := analytics.ParseSpec([]byte(`{"kind": "train", "formula": "y ~ .", "seed": 1}`))
	if err != nil {
		b.Fatal(err)
	}
	b.Run("check", func(b *testing.B) {
		for b.Loop() {
			if _, err := analytics.Check(b.Context(), parsed, in); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("run", func(b *testing.B) {
		for b.Loop() {
			if _, err := analytics.Run(b.Context(), parsed, in); err != nil {
				b.Fatal(err)
			}
		}
	})
}
