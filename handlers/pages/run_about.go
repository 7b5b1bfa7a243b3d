package pages

import (
	"net/http"
	"strings"

	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/screens"
)

// RunAbout shows a run's labels, comments and share links.
func (p *Pages) RunAbout(w http.ResponseWriter, r *http.Request) error {
	return p.about(w, r, screens.About{})
}

func (p *Pages) about(w http.ResponseWriter, r *http.Request, about screens.About) (err error) {
	ctx := r.Context()
	if about.Run, _, err = p.run(r, screens.AboutTab); err != nil {
		return err
	}
	if about.Projects, err = p.app.Projects(ctx); err != nil {
		return err
	}
	shares, err := p.app.Shares(ctx, about.Run.ID)
	if err != nil {
		return err
	}
	for _, share := range shares {
		about.Links = append(about.Links, screens.ShareLink{Share: share, URL: p.site.ShareURL(r, &share)})
	}
	return renderAs(w, r, statusOf(about.Details, about.Comment), about.Run.Page(about.Panel()))
}

// RunSave sets a run's name, description, tags and project.
func (p *Pages) RunSave(w http.ResponseWriter, r *http.Request) error {
	runID, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	form, err := posted(r)
	if err != nil {
		return err
	}
	err = p.app.ChangeRun(r.Context(), runID, db.RunChange{
		Name: new(form.Get("name")), Description: new(form.Get("description")),
		Tags: new(strings.Split(form.Get("tags"), ",")), ProjectID: new(id(form, "project")),
	})
	if refused, ok := refusal(r, err); ok {
		return p.about(w, r, screens.About{Details: refused})
	} else if err != nil {
		return err
	}
	return p.redirect(w, r, screens.RunPath(runID, screens.AboutTab)+views.SavedFragment)
}
