package pages

import (
	"errors"
	"net/http"
	"strings"

	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/internal/app"
)

// DatasetUpload reads a file into a new dataset.
func (p *Pages) DatasetUpload(w http.ResponseWriter, r *http.Request) error {
	file, err := handlers.FilePart(r, "file")
	if err != nil {
		return err
	}
	projectID, err := file.Project()
	if err != nil {
		return err
	}
	d, err := p.app.Upload(r.Context(), app.Destination{ProjectID: projectID}, file.Name, file)
	return p.afterUpload(w, r, d, err)
}

// DatasetPaste reads cells that were pasted from a spreadsheet.
func (p *Pages) DatasetPaste(w http.ResponseWriter, r *http.Request) error {
	form, err := posted(r)
	if err != nil {
		return err
	}
	d, err := p.app.Upload(r.Context(), app.Destination{}, "Pasted cells.txt", strings.NewReader(form.Get("cells")))
	_, held := errors.AsType[*app.UnreadError](err)
	if refused, ok := refusal(r, err); ok && !held {
		return p.home(w, r, refused)
	}
	return p.afterUpload(w, r, d, err)
}

// DatasetReplace makes a newer file the dataset's next version.
func (p *Pages) DatasetReplace(w http.ResponseWriter, r *http.Request) error {
	datasetID, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	file, err := handlers.FilePart(r, "file")
	if err != nil {
		return err
	}
	d, err := p.app.Upload(r.Context(), app.Destination{Replaces: datasetID}, file.Name, file)
	return p.afterUpload(w, r, d, err)
}
