package pages

import (
	"net/http"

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
	if about.Links, err = p.shareLinks(r, about.Run.ID); err != nil {
		return err
	}
	if err := p.app.MayShare(ctx, about.Run.Run); err != nil {
		about.NoSharing = "You cannot share this run. " + handlers.Describe(err).Message
	}
	return renderAs(w, r, statusOf(about.Details, about.Comment), about.Run.Page(about.Panel()))
}

// RunSave sets a run's name, description, tags and project.
func (p *Pages) RunSave(w http.ResponseWriter, r *http.Request) error {
	run, err := p.storedRun(r)
	if err != nil {
		return err
	}
	form, err := posted(r)
	if err != nil {
		return err
	}
	e := edit{form: form}
	change := db.RunChange{Name: e.changed("name", run.Name), Description: e.changed("description", run.Description), ProjectID: e.project()}
	change.AddTags, change.RemoveTags = e.tags(run.Tags)
	if err = e.clash; err == nil {
		err = p.app.ChangeRun(r.Context(), run.ID, change)
	}
	if refused, ok := refusal(r, err); ok {
		return p.about(w, r, screens.About{Details: refused})
	} else if err != nil {
		return err
	}
	return p.redirect(w, r, screens.RunPath(run.ID, screens.AboutTab)+views.SavedFragment)
}
