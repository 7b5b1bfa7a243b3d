package pages

import (
	"net/http"
	"strings"

	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/views/screens"
)

// DatasetUpload reads a file into a new dataset.
func (p *Pages) DatasetUpload(w http.ResponseWriter, r *http.Request) error {
	file, err := handlers.FilePart(r, "file")
	if err != nil {
		return err
	}
	d, err := p.app.AddDataset(r.Context(), file.Name, file, table.ReadOptions{})
	if err != nil {
		return err
	}
	return p.redirect(w, r, screens.DatasetPath(d.ID))
}

// DatasetPaste reads cells that were pasted from a spreadsheet.
func (p *Pages) DatasetPaste(w http.ResponseWriter, r *http.Request) error {
	form, err := posted(r)
	if err != nil {
		return err
	}
	d, err := p.app.AddDataset(r.Context(), "Pasted cells.txt", strings.NewReader(form.Get("cells")), table.ReadOptions{})
	if refused, ok := refusal(r, err); ok {
		return p.home(w, r, refused)
	} else if err != nil {
		return err
	}
	return p.redirect(w, r, screens.DatasetPath(d.ID))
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
	if _, err := p.app.ReplaceFile(r.Context(), datasetID, file.Name, file); err != nil {
		return err
	}
	return p.redirect(w, r, screens.DatasetPath(datasetID))
}
