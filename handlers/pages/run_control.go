package pages

import (
	"context"
	"net/http"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/views/screens"
)

// RunCancel ends a run without an answer.
func (p *Pages) RunCancel(w http.ResponseWriter, r *http.Request) error {
	return p.halt(w, r, p.app.Cancel)
}

// RunStop asks a search to answer from what it has.
func (p *Pages) RunStop(w http.ResponseWriter, r *http.Request) error {
	return p.halt(w, r, p.app.StopAndKeep)
}

func (p *Pages) halt(w http.ResponseWriter, r *http.Request, halt func(context.Context, int64) error) error {
	runID, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	// A run that ended just before the click is a conflict, and its page says how it ended.
	if err := halt(r.Context(), runID); err != nil && !fault.Is(err, fault.Conflict) {
		return err
	}
	return p.redirect(w, r, screens.RunPath(runID))
}

// RunAgain repeats a run, with ?data=latest on the newest version of its data. If the spec does
// not suit that version, the run's form opens on it and shows why.
func (p *Pages) RunAgain(w http.ResponseWriter, r *http.Request) error {
	run, err := p.storedRun(r)
	if err != nil {
		return err
	}
	latest := r.URL.Query().Get("data") == "latest"
	next, err := p.app.Rerun(r.Context(), run.ID, latest)
	switch {
	case latest && fault.Is(err, fault.Invalid):
		return p.redirect(w, r, screens.FormOnLatest(run)+"#launch")
	case err != nil:
		return err
	}
	return p.redirect(w, r, screens.RunPath(next.ID))
}

// RunContinue goes on with a search from where it stopped.
func (p *Pages) RunContinue(w http.ResponseWriter, r *http.Request) error {
	runID, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	next, err := p.app.Continue(r.Context(), runID)
	if err != nil {
		return err
	}
	return p.redirect(w, r, screens.RunPath(next.ID))
}
