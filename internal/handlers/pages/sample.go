package pages

import (
	"net/http"

	"github.com/go-chi/chi/v5"

	"github.com/foldwise/foldwise/internal/views/screens"
)

// SampleOpen goes to an example's data.
func (p *Pages) SampleOpen(w http.ResponseWriter, r *http.Request) error {
	d, err := p.app.AddSample(r.Context(), chi.URLParam(r, "sample"))
	if err != nil {
		return err
	}
	return p.redirect(w, r, screens.DatasetPath(d.ID))
}

// SampleRun answers an example's question.
func (p *Pages) SampleRun(w http.ResponseWriter, r *http.Request) error {
	run, err := p.app.RunSample(r.Context(), chi.URLParam(r, "sample"))
	if err != nil {
		return err
	}
	return p.redirect(w, r, screens.RunPath(run.ID))
}
