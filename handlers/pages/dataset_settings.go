package pages

import (
	"net/http"
	"strconv"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/screens"
)

// DatasetSettings offers to rename, file and delete the dataset.
func (p *Pages) DatasetSettings(w http.ResponseWriter, r *http.Request) error {
	d, err := p.dataset(r, screens.SettingsTab)
	if err != nil {
		return err
	}
	return p.settings(w, r, d, screens.Refusal{})
}

func (p *Pages) settings(w http.ResponseWriter, r *http.Request, d screens.Dataset, refused screens.Refusal) error {
	projects, err := p.app.Projects(r.Context())
	if err != nil {
		return err
	}
	dependants, err := p.app.Dependants(r.Context(), d.ID)
	if err != nil {
		return err
	}
	return renderAs(w, r, statusOf(refused), d.Page(d.Settings(projects, dependants, refused)))
}

// DatasetSave sets the dataset's name and project.
func (p *Pages) DatasetSave(w http.ResponseWriter, r *http.Request) error {
	d, err := p.dataset(r, screens.SettingsTab)
	if err != nil {
		return err
	}
	form, err := posted(r)
	if err != nil {
		return err
	}
	e := edit{form: form}
	change := db.DatasetChange{Name: e.changed("name", d.Name), ProjectID: e.project()}
	if err = e.clash; err == nil {
		err = p.app.ChangeDataset(r.Context(), d.ID, change)
	}
	if refused, ok := refusal(r, err); ok {
		return p.settings(w, r, d, refused)
	} else if err != nil {
		return err
	}
	return p.redirect(w, r, screens.DatasetPath(d.ID, screens.SettingsTab)+views.SavedFragment)
}

// DatasetDelete moves the dataset to the bin. If runs depend on it, the page must have said so.
func (p *Pages) DatasetDelete(w http.ResponseWriter, r *http.Request) error {
	datasetID, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	despiteRuns := r.PostFormValue("despite_runs") == "true"
	err = p.app.DeleteDataset(r.Context(), datasetID, despiteRuns)
	if fault.Is(err, fault.Conflict) && !despiteRuns { // the action's own message is for callers of the API
		return fault.New(fault.Conflict, "A run has used this dataset since the page was opened. Open its Settings again to see which, and delete it there.")
	}
	if err != nil && !p.app.InBin(r.Context(), db.ADataset, datasetID) {
		return err
	}
	return p.redirect(w, r, "/datasets?deleted="+strconv.FormatInt(datasetID, 10))
}
