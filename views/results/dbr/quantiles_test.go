package dbr

import (
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/dbr"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/report"
)

func TestQuantilesLeaveOutSingleGroups(t *testing.T) {
	r := &dbr.Result{
		Groupings: []dbr.Grouping{{Name: "g", Terms: []string{"(Intercept)"}}},
		Quantiles: []dbr.Quantile{{Probability: 0.07, Values: []report.Num{1.25, 9.75}}},
	}
	r.Parameters = []mcmc.Parameter{{Name: "beta[x]"}, {Name: "b[g,Ann,(Intercept)]"}}
	var page strings.Builder
	for _, block := range quantiles(r) {
		if err := block.Render(t.Context(), &page); err != nil {
			t.Fatal(err)
		}
	}
	if got := page.String(); !strings.Contains(got, "7%") || !strings.Contains(got, "1.25") || strings.Contains(got, "Ann") {
		t.Error(got)
	}
}
