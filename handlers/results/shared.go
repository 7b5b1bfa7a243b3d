package results

import (
	"maps"
	"net/http"
	"net/url"

	"github.com/go-chi/chi/v5"

	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/internal/app"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/results"
	"github.com/foldwise/foldwise/views/results/comparison"
	"github.com/foldwise/foldwise/views/results/panel"
	"github.com/foldwise/foldwise/views/screens"
)

// Shared shows the holder of a link its run, or its comparison, and nothing else.
func (h *Results) Shared(w http.ResponseWriter, r *http.Request) error {
	token := chi.URLParam(r, "token")
	showing, err := h.app.Shared(r.Context(), token)
	if err != nil {
		return err
	}
	return h.show(w, r, showing, "/s/"+url.PathEscape(token), "Shared with you, to read only.")
}

// SharePreview shows the sender the page that a link would open, before there is one.
func (h *Results) SharePreview(w http.ResponseWriter, r *http.Request) error {
	runIDs, err := RunIDs(r.URL.Query())
	if err != nil {
		return err
	}
	showing, err := h.app.PreviewShare(r.Context(), runIDs, Ranking(r.URL.Query()))
	if err != nil {
		return err
	}
	return h.show(w, r, showing, screens.PreviewPath, "This is a preview of all that a link would show. No link has been made.")
}

func (h *Results) show(w http.ResponseWriter, r *http.Request, showing *app.Showing, path, lede string) error {
	ctx := views.WithVisit(db.WithUser(r.Context(), db.User{}), views.Visit{Base: h.site.Base(), Guest: true, ReadOnly: true})
	r = r.WithContext(ctx)
	view := viewAt(path, r)
	view.Guest = true
	if len(showing.Runs) == 1 {
		run, summary := showing.Runs[0].Run, showing.Rule.Summary(showing.Runs[0].Result.Shared())
		view.Result = showing.Runs[0].Result
		tabs := tabbed(view, append(panel.Screened(results.Tabs(view), showing.Rule), results.MethodTab(summary)))
		return render(w, r, screens.Shared(run.Name, lede, results.Shared(summary, tabs)))
	}
	view.Fixed = screens.RankingQuery(showing.Ranking)
	maps.Copy(view.Query, view.Fixed)
	c, err := h.app.CompareShared(showing.Runs, showing.Ranking)
	if err != nil {
		return err
	}
	page := comparison.Page{View: view, Runs: c.Runs, Compared: c.Compared}
	return render(w, r, screens.Shared(page.Title(), lede, tabbed(view, panel.Screened(page.Tabs(), showing.Rule))))
}
