package pages

import (
	"net/http"

	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/views/screens"
)

// RunMatched downloads the rows of a match, or of one of its samples.
func (p *Pages) RunMatched(w http.ResponseWriter, r *http.Request) error {
	runID, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	return p.site.SendMatched(w, r, runID)
}

// RunKeepMatched makes those rows a dataset.
func (p *Pages) RunKeepMatched(w http.ResponseWriter, r *http.Request) error {
	runID, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	sample, err := handlers.SampleNumber(r.PostFormValue("sample"))
	if err != nil {
		return err
	}
	d, err := p.app.KeepMatched(r.Context(), runID, sample)
	if err != nil {
		return err
	}
	return p.redirect(w, r, screens.DatasetPath(d.ID))
}
