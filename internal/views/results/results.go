// Package results shows the result of any kind of analysis: as tabs of a page, or as a report.
package results

import (
	"github.com/foldwise/foldwise/internal/views/results/board"
	"github.com/foldwise/foldwise/internal/views/results/grouped"
	"github.com/foldwise/foldwise/internal/views/results/matched"
	"github.com/foldwise/foldwise/internal/views/results/panel"
	"github.com/foldwise/foldwise/internal/views/results/prepared"
	"github.com/foldwise/foldwise/internal/views/results/rating"
	"github.com/foldwise/foldwise/internal/views/results/search"
	"github.com/foldwise/foldwise/internal/views/results/selection"
)

// Tabs lists a result's tabs. Each source answers for the results that it knows, and gives none
// for the rest.
func Tabs(v panel.View) []panel.Tab {
	var tabs []panel.Tab
	for _, source := range []func(panel.View) []panel.Tab{
		search.Tabs,
		selection.Tabs,
		board.Tabs,
		grouped.Tabs,
		rating.Tabs,
		matched.Tabs,
		prepared.Tabs,
	} {
		tabs = append(tabs, source(v)...)
	}
	return tabs
}
