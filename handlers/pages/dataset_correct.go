package pages

import (
	"net/http"

	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/internal/app"
	"github.com/foldwise/foldwise/views/screens"
)

// DatasetCorrect makes a new version in one click: it keeps a row that was left out, or takes a note's remedy.
func (p *Pages) DatasetCorrect(w http.ResponseWriter, r *http.Request) error {
	datasetID, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	form, err := posted(r)
	if err != nil {
		return err
	}
	correction := app.Correction{VersionID: id(form, "shown"), KeepLine: int(id(form, "keep")), NoteCode: form.Get("note"), NoteColumn: form.Get("column")}
	if _, err := p.app.Correct(r.Context(), datasetID, correction); err != nil {
		return err
	}
	return p.redirect(w, r, screens.DatasetPath(datasetID))
}
