// Package results answers the browser's requests to see results: a run's tabs, Compare, the
// report, and what a share link opens.
package results

import (
	"net/http"
	"slices"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/results"
	"github.com/foldwise/foldwise/views/results/panel"
	"github.com/foldwise/foldwise/views/screens"
)

// Results is the actions.
type Results struct{ app *handlers.App }

// New makes them.
func New(app *handlers.App) *Results { return &Results{app} }

// Tabs lists a result's tabs, which may be none. Each Path is the last segment of an address.
func Tabs(result analysis.Result) []views.Link {
	var links []views.Link
	for _, tab := range results.Tabs(panel.View{Result: result}) {
		links = append(links, views.Link{Label: tab.Label, Path: tab.Path})
	}
	return links
}

// Panel draws one of a finished run's [Tabs].
func Panel(r *http.Request, run *db.Run, result analysis.Result, tab string) (templ.Component, error) {
	view := panel.View{Result: result, Run: run, Path: screens.RunPath(run.ID, tab), Query: r.URL.Query()}
	return panelOf(results.Tabs(view), tab)
}

func panelOf(tabs []panel.Tab, path string) (templ.Component, error) {
	i := slices.IndexFunc(tabs, func(tab panel.Tab) bool { return tab.Path == path })
	if i < 0 {
		return nil, handlers.ErrNoPage
	}
	return panel.Grid(tabs[i].Blocks()), nil
}
