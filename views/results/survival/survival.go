// Package survival shows how long rows last, and what goes with lasting longer.
//
// It is the application's wiring, not an API: its names may change in any release.
package survival

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/survival"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

// sheet is a result as it is being shown.
type sheet struct {
	*survival.Result
	view panel.View
}

// Tabs gives the tabs of a survival result.
func Tabs(v panel.View) []panel.Tab {
	r, ok := v.Result.(*survival.Result)
	if !ok {
		return nil
	}
	s := sheet{r, v}
	tabs := []panel.Tab{{Path: "survival", Label: "How long", Blocks: s.curves}}
	if len(r.Importance) > 0 || slices.ContainsFunc(r.Models, hasCoefficients) {
		tabs = append(tabs, panel.Tab{Path: "effects", Label: "What matters", Blocks: s.effects})
	}
	if r.Baseline != nil {
		tabs = append(tabs, panel.Tab{Path: "leaderboard", Label: "Models", Blocks: s.models})
	}
	return tabs
}

func (s sheet) timeAxis() charts.Axis {
	if s.Unit == "days" {
		return charts.Axis{Name: "Days since the start", Min: new(0.0)}
	}
	return charts.Axis{Name: s.Unit, Min: new(0.0)}
}

func (s sheet) timeWords(t float64) string { return s.Span(report.Num(t)) }
