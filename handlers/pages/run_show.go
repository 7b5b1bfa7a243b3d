package pages

import (
	"net/http"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/ensemble"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers"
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
	if page.DatasetID != 0 {
		d, err := p.app.Dataset(r.Context(), page.DatasetID)
		if err != nil {
			return page, nil, err
		}
		page.NewerData = d.Version.ID != page.VersionID
	}
	if page.Status != db.Done {
		return page, nil, nil
	}
	if result, err = p.app.Result(r.Context(), page.ID); err != nil {
		return page, nil, err
	}
	page.Summary = result.Shared()
	if search, ok := result.(*ensemble.Result); ok {
		page.Unfinished = search.Unfinished
	}
	return page, result, nil
}

// RunShow shows a run as it stands.
func (p *Pages) RunShow(w http.ResponseWriter, r *http.Request) error {
	return p.RunMethod(w, r)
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
