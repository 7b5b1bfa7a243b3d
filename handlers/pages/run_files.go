package pages

import (
	"net/http"

	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/views/screens"
)

// RunBundle downloads the whole run.
func (p *Pages) RunBundle(w http.ResponseWriter, r *http.Request) error {
	runID, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	return p.site.SendBundle(w, r, runID)
}

// RunImport adds a run from its bundle.
func (p *Pages) RunImport(w http.ResponseWriter, r *http.Request) error {
	file, err := handlers.FilePart(r, "file")
	if err != nil {
		return err
	}
	run, err := p.app.ImportRun(r.Context(), file.Name, file)
	if err != nil {
		return err
	}
	return p.redirect(w, r, screens.RunPath(run.ID))
}

// RunTable downloads the table that a run made.
func (p *Pages) RunTable(w http.ResponseWriter, r *http.Request) error {
	run, err := p.storedRun(r)
	if err != nil {
		return err
	}
	t, err := p.app.OutputTable(r.Context(), run.ID)
	if err != nil {
		return err
	}
	return handlers.SendTable(w, r, run.Name, t)
}

// RunKeepTable makes that table a dataset.
func (p *Pages) RunKeepTable(w http.ResponseWriter, r *http.Request) error {
	runID, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	d, err := p.app.KeepOutput(r.Context(), runID)
	if err != nil {
		return err
	}
	return p.redirect(w, r, screens.DatasetPath(d.ID))
}
