// Package results answers the browser's requests to see results: a run's tabs, Compare, the
// report, and what a share link opens.
//
// It is the application's wiring, not an API: its names may change in any release.
package results

import (
	"net/http"
	"slices"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/internal/app"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/results"
	"github.com/foldwise/foldwise/views/results/panel"
	"github.com/foldwise/foldwise/views/screens"
)

// Results is the actions.
type Results struct {
	app  *app.App
	site *handlers.Site
}

// New makes them.
func New(site *handlers.Site) *Results { return &Results{app: site.App, site: site} }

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
	for _, t := range results.Tabs(view) {
		if t.Path == tab {
			return panel.Grid(t.Blocks()), nil
		}
	}
	return nil, handlers.ErrNoPage
}

func viewAt(path string, r *http.Request) panel.View {
	return panel.View{Path: path, Query: r.URL.Query()}
}

// tabbed shows the tab that the query names, or else the first.
func tabbed(v panel.View, tabs []panel.Tab) templ.Component {
	shown := max(0, slices.IndexFunc(tabs, func(tab panel.Tab) bool { return tab.Path == v.Query.Get("tab") }))
	return panel.Tabbed(tabs, tabs[shown], func(tab panel.Tab) string { return v.With("tab", tab.Path) })
}

func render(w http.ResponseWriter, r *http.Request, page templ.Component) error {
	return handlers.Render(w, r, http.StatusOK, page)
}
