package pages

import (
	"net/http"

	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/views/plots"
	"github.com/foldwise/foldwise/views/results/panel"
	"github.com/foldwise/foldwise/views/screens"
)

// DatasetPlots plots the columns against an outcome: by default, that of the latest run.
func (p *Pages) DatasetPlots(w http.ResponseWriter, r *http.Request) error {
	d, err := p.dataset(r, screens.PlotsTab)
	if err != nil {
		return err
	}
	data := plots.Data{Profile: d.Profile}
	if data.Table, err = p.app.Table(r.Context(), d.Showing.ID); err != nil {
		return err
	}
	runs, err := p.app.Runs(r.Context(), db.RunQuery{DatasetID: d.ID})
	if err != nil {
		return err
	}
	if len(runs.Items) > 0 {
		data.Outcome = runs.Items[0].Outcome
	}
	blocks, err := plots.Blocks(r.Context(), panel.View{Path: screens.DatasetPath(d.ID, screens.PlotsTab), Query: r.URL.Query()}, data)
	if err != nil {
		return err
	}
	return render(w, r, d.Page(panel.Grid(blocks)))
}
