package pages

import (
	"net/http"

	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/views/screens"
)

// How much of a table one page holds.
const (
	listedColumns  = 100
	previewRows    = 25
	previewColumns = 40
)

// dataset loads the dataset of the address, at the version that its query asks for.
func (p *Pages) dataset(r *http.Request, tab string) (screens.Dataset, error) {
	page := screens.Dataset{Tab: tab}
	datasetID, err := handlers.ID(r, "id")
	if err != nil {
		return page, err
	}
	if page.Dataset, err = p.app.Dataset(r.Context(), datasetID); err != nil {
		return page, err
	}
	version, err := p.app.VersionOf(r.Context(), page.Dataset, id(r.URL.Query(), "version"))
	if err != nil {
		return page, err
	}
	page.Showing = *version
	page.Profile, err = p.app.Profile(r.Context(), version.ID)
	return page, err
}

func window(r *http.Request, name string, size, total int) screens.Window {
	return screens.NewWindow(int(id(r.URL.Query(), name)), size, total)
}

// DatasetList lists the datasets.
func (p *Pages) DatasetList(w http.ResponseWriter, r *http.Request) error {
	list, err := p.app.Datasets(r.Context(), db.DatasetQuery{Page: db.Page{After: id(r.URL.Query(), "after")}})
	if err != nil {
		return err
	}
	return render(w, r, screens.Datasets(list, here("/datasets", r.URL.Query()), p.justDeleted(r, db.ADataset)))
}

// DatasetColumns describes each column.
func (p *Pages) DatasetColumns(w http.ResponseWriter, r *http.Request) error {
	d, err := p.dataset(r, screens.ColumnsTab)
	if err != nil {
		return err
	}
	return render(w, r, d.Page(d.Columns(window(r, "column", listedColumns, len(d.Profile.Columns)))))
}

// DatasetRows previews the table.
func (p *Pages) DatasetRows(w http.ResponseWriter, r *http.Request) error {
	d, err := p.dataset(r, screens.RowsTab)
	if err != nil {
		return err
	}
	t, err := p.app.Table(r.Context(), d.Showing.ID)
	if err != nil {
		return err
	}
	return render(w, r, d.Page(d.Rows(t, window(r, "row", previewRows, t.Rows()), window(r, "column", previewColumns, len(t.Columns)))))
}

// DatasetRuns lists the latest runs on the dataset.
func (p *Pages) DatasetRuns(w http.ResponseWriter, r *http.Request) error {
	d, err := p.dataset(r, screens.RunsTab)
	if err != nil {
		return err
	}
	runs, err := p.app.Runs(r.Context(), db.RunQuery{DatasetID: d.ID})
	if err != nil {
		return err
	}
	return render(w, r, d.Page(d.Runs(runs.Items)))
}
