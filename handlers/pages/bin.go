package pages

import (
	"net/http"

	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/views/screens"
)

// Bin lists the deleted runs and datasets.
func (p *Pages) Bin(w http.ResponseWriter, r *http.Request) error {
	items, err := p.app.Bin(r.Context())
	if err != nil {
		return err
	}
	return render(w, r, screens.Bin(items))
}

// BinEmpty deletes them all for good.
func (p *Pages) BinEmpty(w http.ResponseWriter, r *http.Request) error {
	if err := p.app.EmptyBin(r.Context()); err != nil {
		return err
	}
	return p.redirect(w, r, screens.BinPath)
}

// RunErase deletes a run in the bin for good.
func (p *Pages) RunErase(w http.ResponseWriter, r *http.Request) error {
	return p.onID(w, r, p.app.EraseRun, screens.BinPath)
}

// DatasetErase deletes a dataset in the bin for good.
func (p *Pages) DatasetErase(w http.ResponseWriter, r *http.Request) error {
	return p.onID(w, r, p.app.EraseDataset, screens.BinPath)
}

// DatasetRestore brings a deleted dataset back, and opens it.
func (p *Pages) DatasetRestore(w http.ResponseWriter, r *http.Request) error {
	datasetID, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	if err := p.app.RestoreDataset(r.Context(), datasetID); err != nil {
		return err
	}
	return p.redirect(w, r, screens.DatasetPath(datasetID))
}

// justDeleted gives what the address offers to bring back, if that is still in the bin.
func (p *Pages) justDeleted(r *http.Request, noun db.Noun) db.Binned {
	if deleted := id(r.URL.Query(), "deleted"); deleted != 0 && p.app.InBin(r.Context(), noun, deleted) {
		return db.Binned{Type: noun, ID: deleted}
	}
	return db.Binned{}
}
