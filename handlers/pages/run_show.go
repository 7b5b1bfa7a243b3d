package pages

import (
	"cmp"
	"net/http"

	"github.com/go-chi/chi/v5"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/ensemble"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/handlers/results"
	"github.com/foldwise/foldwise/views/screens"
)

func (p *Pages) storedRun(r *http.Request) (*db.Run, error) {
	runID, err := handlers.ID(r, "id")
	if err != nil {
		return nil, err
	}
	return p.app.Run(r.Context(), runID)
}

// run loads the run of the address, and its result if it has one.
func (p *Pages) run(r *http.Request, tab string) (page screens.Run, result analysis.Result, err error) {
	page.Tab = tab
	if page.Run, err = p.storedRun(r); err != nil {
		return page, nil, err
	}
	if page.VersionID != 0 {
		d, err := p.app.Dataset(r.Context(), page.DatasetID)
		if err != nil {
			return page, nil, err
		}
		page.NewerData = d.Version.ID != page.VersionID
	}
	if page.GroupsVersionID != 0 {
		groups, err := p.app.Version(r.Context(), page.GroupsVersionID)
		if err != nil {
			return page, nil, err
		}
		if page.Groups, err = p.app.Dataset(r.Context(), groups.DatasetID); err != nil {
			return page, nil, err
		}
	}
	comments, err := p.app.Comments(r.Context(), page.ID)
	if err != nil {
		return page, nil, err
	}
	if page.Comments = comments; page.Status != db.Done {
		return page, nil, nil
	}
	if result, err = p.app.Result(r.Context(), page.ID); err != nil {
		return page, nil, err
	}
	page.Summary, page.Tabs = result.Shared(), results.Tabs(result)
	if search, ok := result.(*ensemble.Result); ok {
		page.Unfinished = search.Unfinished
	}
	return page, result, nil
}

// RunShow shows a run as it stands: once it is done, at the tab of the address or else its first.
func (p *Pages) RunShow(w http.ResponseWriter, r *http.Request) error {
	page, result, err := p.run(r, chi.URLParam(r, "tab"))
	if err != nil {
		return err
	}
	if len(page.Tabs) == 0 {
		return p.method(w, r, page)
	}
	page.Tab = cmp.Or(page.Tab, page.Tabs[0].Path)
	panel, err := results.Panel(r, page.Run, result, page.Tab)
	if err != nil {
		return err
	}
	return render(w, r, page.Page(panel))
}

// RunProgress answers the page of a run that is under way. Once it ends, the page loads afresh.
func (p *Pages) RunProgress(w http.ResponseWriter, r *http.Request) error {
	run, err := p.storedRun(r)
	if err != nil {
		return err
	}
	if !run.Status.Active() {
		w.Header().Set("HX-Refresh", "true")
		w.WriteHeader(http.StatusNoContent)
		return nil
	}
	return render(w, r, screens.Run{Run: run}.ProgressCard())
}
