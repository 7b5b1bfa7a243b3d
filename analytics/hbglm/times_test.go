package hbglm_test

import (
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
)

func TestTimesIsTheNumberOfDraws(t *testing.T) {
	fit := kind.Fit(t, csv(t, simulated(false)), `"formula": "k ~ x | 1 | g", "family": "poisson", `+short)
	rows := []map[string]string{{"x": "0", "g": "g0"}}
	answer, err := analytics.PredictRecords(t.Context(), fit.Model, rows, analysis.PredictOptions{Type: "ppp.mean", Times: 150})
	testutil.Must(t, err)
	var draws []float64
	for _, column := range answer.Columns {
		if strings.HasPrefix(column.Name, "draw_") {
			draws = append(draws, column.Numbers[0])
		}
	}
	if len(draws) != 150 {
		t.Fatalf("%d draws", len(draws))
	}
	mean, sd := stats.MeanSD(draws)
	testutil.NearAll(t, "the draws' mean", testutil.Column(t, answer, "prediction").Numbers[0], mean, sd/4)
	for _, bad := range []analysis.PredictOptions{{Type: "link", Times: 5}, {Type: "ppp.dist", Times: -1}, {Type: "ppp.dist", Times: 1 << 30}} {
		if _, err := analytics.PredictRecords(t.Context(), fit.Model, rows, bad); err == nil || !strings.Contains(err.Error(), "draws") {
			t.Errorf("%+v gave %v", bad, err)
		}
	}
}
