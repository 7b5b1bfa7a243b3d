package pages

import (
	"net/http"
	"strconv"

	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/views/screens"
)

// History lists the runs that its query picks.
func (p *Pages) History(w http.ResponseWriter, r *http.Request) (err error) {
	ctx, query := r.Context(), r.URL.Query()
	page := screens.History{Deleted: p.justDeleted(r, db.ARun)}
	query.Del("deleted")
	page.Here = here("/runs", query)
	picked := db.RunQuery{
		Search: query.Get("q"), Kind: query.Get("kind"), Status: db.Status(query.Get("status")), Tag: query.Get("tag"),
		DatasetID: id(query, "dataset"), ProjectID: id(query, "project"), Starred: query.Has("starred"),
		Sort: query.Get("sort"), Ascending: query.Get("order") == "asc", Page: db.Page{After: id(query, "after")},
	}
	if query.Has("mine") {
		picked.OwnerID = db.UserFrom(ctx).ID
	}
	if page.Runs, err = p.app.Runs(ctx, picked); err != nil {
		return err
	}
	if page.Tags, err = p.app.Tags(ctx); err != nil {
		return err
	}
	if page.Projects, err = p.app.Projects(ctx); err != nil {
		return err
	}
	return render(w, r, page.Page())
}

// RunStar stars a run, or takes its star away.
func (p *Pages) RunStar(w http.ResponseWriter, r *http.Request) error {
	runID, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	if err := p.app.ChangeRun(r.Context(), runID, db.RunChange{Starred: new(r.PostFormValue("starred") == "true")}); err != nil {
		return err
	}
	if back, ok := historyView(r); ok {
		return p.redirect(w, r, back.String())
	}
	return p.redirect(w, r, screens.RunPath(runID))
}

// RunDelete moves a run to the bin, and goes to History, which offers to undo that. So does a second click.
func (p *Pages) RunDelete(w http.ResponseWriter, r *http.Request) error {
	runID, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	if err := p.app.DeleteRun(r.Context(), runID); err != nil && !p.app.InBin(r.Context(), db.ARun, runID) {
		return err
	}
	back, _ := historyView(r)
	query := back.Query()
	query.Set("deleted", strconv.FormatInt(runID, 10))
	return p.redirect(w, r, here("/runs", query).String())
}

// RunRestore brings a deleted run back.
func (p *Pages) RunRestore(w http.ResponseWriter, r *http.Request) error {
	runID, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	if err := p.app.RestoreRun(r.Context(), runID); err != nil {
		return err
	}
	if back, ok := historyView(r); ok {
		return p.redirect(w, r, back.String())
	}
	return p.redirect(w, r, screens.RunPath(runID))
}
