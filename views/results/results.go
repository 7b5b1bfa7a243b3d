// Package results shows the result of any kind of analysis: as tabs of a page, or as a report.
//
// It is the application's wiring, not an API: its names may change in any release.
package results

import (
	"github.com/foldwise/foldwise/views/results/board"
	"github.com/foldwise/foldwise/views/results/cluster"
	"github.com/foldwise/foldwise/views/results/dbr"
	"github.com/foldwise/foldwise/views/results/ensemble"
	"github.com/foldwise/foldwise/views/results/featsel"
	"github.com/foldwise/foldwise/views/results/forecast"
	"github.com/foldwise/foldwise/views/results/hbglm"
	"github.com/foldwise/foldwise/views/results/match"
	"github.com/foldwise/foldwise/views/results/panel"
	"github.com/foldwise/foldwise/views/results/prepare"
	"github.com/foldwise/foldwise/views/results/survival"
	"github.com/foldwise/foldwise/views/results/tabulate"
)

// Tabs lists a result's tabs. Each source answers for the results that it knows, and gives none
// for the rest.
func Tabs(v panel.View) []panel.Tab {
	var tabs []panel.Tab
	for _, source := range []func(panel.View) []panel.Tab{
		ensemble.Tabs,
		featsel.Tabs,
		board.Tabs,
		hbglm.Tabs,
		dbr.Tabs,
		match.Tabs,
		prepare.Tabs,
		survival.Tabs,
		tabulate.Tabs,
		forecast.Tabs,
		cluster.Tabs,
		shapingTabs,
	} {
		tabs = append(tabs, source(v)...)
	}
	return tabs
}
