package featsel_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/featsel"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
)

// x2 is made to echo x1, so it predicts the outcome alone and adds nothing beside x1.
func TestTheMultivariateFilterDropsAnEcho(t *testing.T) {
	const joint = `{"method": "filter", "threshold": 0.001, "multivariate": true}`
	for classes, method := range []string{"lm", "lda", "lda"} {
		data := testutil.Simulate(1, 300, 3, func(x []float64, noise float64) float64 {
			y := 2*x[0] + noise
			return []float64{y, testutil.Above(y, 0), testutil.Above(y, -1) + testutil.Above(y, 1)}[classes]
		})
		for i, x := range testutil.Column(t, data, "x1").Numbers {
			testutil.Column(t, data, "x2").Numbers[i] += x
		}
		for search, want := range map[string][]string{`{"method": "filter", "threshold": 0.001}`: {"x1", "x2"}, joint: {"x1"}} {
			text := spec(`{"method": "`+method+`"}`, search)
			if method == "lda" {
				text = `{"task": "classification", ` + text[1:]
			}
			if r, _ := testutil.Run[*featsel.Result](t, text, data); !slices.Equal(r.Selected, want) {
				t.Errorf("%s chose %v", text, r.Selected)
			}
		}
	}
	wide := testutil.Simulate(1, 30, 40, func(_ []float64, noise float64) float64 { return noise })
	if _, _, err := testutil.Try(t, spec(`{"method": "lm"}`, joint), analysis.Input{Data: wide}); err == nil || !strings.Contains(err.Error(), "more rows than terms") {
		t.Errorf("a wide table gave %v", err)
	}
}

func TestHistoryRanksThePlantedColumnFirst(t *testing.T) {
	data := testutil.Simulate(1, 100, 6, func(x []float64, noise float64) float64 { return 2*x[2] + noise })
	r, _ := testutil.Run[*featsel.Result](t, spec(`{"method": "lm"}`, `{"method": "genetic", "population": 20, "iterations": 2}`), data)
	if ranked := r.SearchImportance; len(ranked) != 6 || ranked[0].Column != "x3" || !(ranked[0].T > 5) {
		t.Errorf("ranked %v", ranked)
	}
}
