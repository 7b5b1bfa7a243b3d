package results_test

import (
	"strings"
	"testing"

	"github.com/foldwise/foldwise/views/charts/chartstest"
	"github.com/foldwise/foldwise/views/results"
	"github.com/foldwise/foldwise/views/results/panel"
)

func TestForecastsCurvesAndClustersHaveTabsAndShowAGuestNoRow(t *testing.T) {
	for _, c := range []struct{ sample, spec, tabs, rows string }{
		{"ridership", `"kind":"forecast","formula":"ridership ~ 1","time":"date","spacing":"week"`, "forecast seasons backtests", "What happened"},
		{"sleepstudy", `"kind":"forecast","formula":"Reaction ~ 1","time":"Days","by":["Subject"]`, "forecast series seasons backtests", "What happened"},
		{"tenure", `"kind":"survival","formula":"Surv(tenure, churn) ~ contract","models":["coxph","weibull"]`, "survival effects leaderboard", ""},
		{"tenure", `"kind":"survival","formula":"Surv(tenure, churn) ~ 1","by":["monthly_charges"]`, "survival", ""},
		{"sleepstudy", `"kind":"cluster","formula":"~ Reaction + Days"`, "groups number", "Group 1"},
	} {
		report := stored(t, sampleTable(t, c.sample), "{"+c.spec+"}")
		for _, guest := range []bool{false, true} {
			var paths []string
			rowsDrawn := false
			for _, tab := range results.Tabs(panel.View{Result: report.Result, Guest: guest}) {
				paths = append(paths, tab.Path)
				page := panel.Grid(tab.Blocks())
				if html := chartstest.HTML(t, page); !strings.Contains(html, "<figure") || notANumber.MatchString(html) {
					t.Errorf("%s: tab %s is empty, or shows %q", c.spec, tab.Path, notANumber.FindString(html))
				}
				for _, chart := range chartstest.Read(t, page) {
					for _, layer := range chart.Layers {
						rowsDrawn = rowsDrawn || (c.rows != "" && layer.Name == c.rows)
					}
				}
			}
			if got := strings.Join(paths, " "); got != c.tabs || (c.rows != "" && rowsDrawn == guest) {
				t.Errorf("%s, for a guest %v: tabs %q, rows drawn %v", c.spec, guest, got, rowsDrawn)
			}
		}
	}
}
