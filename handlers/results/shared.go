package results

import (
	"net/http"
	"net/url"

	"github.com/go-chi/chi/v5"

	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/results"
	"github.com/foldwise/foldwise/views/results/comparison"
	"github.com/foldwise/foldwise/views/screens"
)

// Shared shows the holder of a link its run, or its comparison, and nothing else.
func (h *Results) Shared(w http.ResponseWriter, r *http.Request) error {
	token := chi.URLParam(r, "token")
	runs, err := h.app.Shared(r.Context(), token)
	if err != nil {
		return err
	}
	r = r.WithContext(views.WithVisit(r.Context(), views.Visit{Base: h.site.Base(), Guest: true, ReadOnly: true}))
	view := viewAt("/s/"+url.PathEscape(token), r)
	view.Guest = true
	if len(runs) == 1 {
		run, summary := runs[0].Run, runs[0].Result.Shared()
		view.Result = runs[0].Result
		tabs := tabbed(view, append(results.Tabs(view), results.MethodTab(summary)))
		return render(w, r, screens.Shared(run.Name, results.Shared(summary, run.Description, tabs)))
	}
	c, err := h.app.CompareShared(runs, comparison.Options(view))
	if err != nil {
		return err
	}
	page := comparison.Page{View: view, Runs: c.Runs, Compared: c.Compared}
	return render(w, r, screens.Shared(page.Title(), tabbed(view, page.Tabs())))
}
