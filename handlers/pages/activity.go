package pages

import (
	"net/http"

	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/views/screens"
)

// Activity shows an admin who shared, downloaded, deleted or changed access.
func (p *Pages) Activity(w http.ResponseWriter, r *http.Request) (err error) {
	query := r.URL.Query()
	page := screens.Activity{Here: here(screens.ActivityPath, query)}
	picked := db.EventQuery{Action: db.Action(query.Get("action")), UserID: id(query, "user"), Page: db.Page{After: id(query, "after")}}
	if page.Events, err = p.app.Activity(r.Context(), picked); err != nil {
		return err
	}
	if page.People, err = p.app.Colleagues(r.Context()); err != nil {
		return err
	}
	return render(w, r, page.Page())
}
