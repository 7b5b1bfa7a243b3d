package pages

import (
	"net/http"

	"github.com/foldwise/foldwise/handlers"
)

// DatasetTable downloads the table as it was read.
func (p *Pages) DatasetTable(w http.ResponseWriter, r *http.Request) error {
	d, err := p.dataset(r, "")
	if err != nil {
		return err
	}
	t, err := p.app.Table(r.Context(), d.Showing.ID)
	if err != nil {
		return err
	}
	return handlers.SendTable(w, r, d.Name, t)
}

// DatasetOriginal downloads the file as it came.
func (p *Pages) DatasetOriginal(w http.ResponseWriter, r *http.Request) error {
	d, err := p.dataset(r, "")
	if err != nil {
		return err
	}
	return p.site.SendOriginal(w, r, &d.Showing)
}
