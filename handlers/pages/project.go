package pages

import (
	"cmp"
	"net/http"
	"net/url"
	"strconv"

	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/screens"
)

const mostProjectDatasets = 500

// ProjectList lists the projects.
func (p *Pages) ProjectList(w http.ResponseWriter, r *http.Request) error {
	return p.projects(w, r, screens.Refusal{})
}

func (p *Pages) projects(w http.ResponseWriter, r *http.Request, refused screens.Refusal) error {
	projects, err := p.app.Projects(r.Context())
	if err != nil {
		return err
	}
	return renderAs(w, r, statusOf(refused), screens.Projects(projects, refused))
}

// ProjectAdd makes a project.
func (p *Pages) ProjectAdd(w http.ResponseWriter, r *http.Request) error {
	access := db.Access{Private: r.PostFormValue("private") != ""}
	project, err := p.app.AddProject(r.Context(), r.PostFormValue("name"), r.PostFormValue("description"), access)
	if refused, ok := refusal(r, err); ok {
		return p.projects(w, r, refused)
	} else if err != nil {
		return err
	}
	return p.redirect(w, r, screens.ProjectPath(project.ID))
}

// ProjectShow lists what is in a project.
func (p *Pages) ProjectShow(w http.ResponseWriter, r *http.Request) error {
	projectID, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	return p.project(w, r, projectID, screens.Refusal{})
}

func (p *Pages) project(w http.ResponseWriter, r *http.Request, projectID int64, refused screens.Refusal) error {
	project, err := p.app.Project(r.Context(), projectID)
	if err != nil {
		return err
	}
	datasets, err := p.app.Datasets(r.Context(), db.DatasetQuery{ProjectID: projectID, Page: db.Page{Limit: mostProjectDatasets}})
	if err != nil {
		return err
	}
	runs, err := p.app.Runs(r.Context(), db.RunQuery{ProjectID: projectID})
	if err != nil {
		return err
	}
	recent, err := p.app.Datasets(r.Context(), db.DatasetQuery{Page: db.Page{Limit: mostOtherDatasets}})
	if err != nil {
		return err
	}
	page := screens.Project{Project: project, Datasets: datasets.Items, Recent: recent.Items, Runs: runs.Items, Refusal: refused}
	if page.People, err = p.app.Colleagues(r.Context()); err != nil {
		return err
	}
	return renderAs(w, r, statusOf(refused), page.Page())
}

// ProjectTake moves the dataset that the form names into a project.
func (p *Pages) ProjectTake(w http.ResponseWriter, r *http.Request) error {
	projectID, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	form, err := posted(r)
	if err != nil {
		return err
	}
	if err := p.app.ChangeDataset(r.Context(), id(form, "dataset"), db.DatasetChange{ProjectID: &projectID}); err != nil {
		return err
	}
	return p.redirect(w, r, screens.ProjectPath(projectID))
}

// ProjectSave sets a project's name and description.
func (p *Pages) ProjectSave(w http.ResponseWriter, r *http.Request) error {
	project, form, err := p.postedProject(r)
	if err != nil {
		return err
	}
	e := edit{form: form}
	name := cmp.Or(e.changed("name", project.Name), &project.Name)
	description := cmp.Or(e.changed("description", project.Description), &project.Description)
	if err = e.clash; err == nil {
		err = p.app.ChangeProject(r.Context(), project.ID, *name, *description)
	}
	if refused, ok := refusal(r, err); ok {
		return p.project(w, r, project.ID, refused)
	} else if err != nil {
		return err
	}
	return p.redirect(w, r, screens.ProjectPath(project.ID)+views.SavedFragment)
}

// ProjectAccess sets who can see a project. Only the ticks that changed count, so that a page left
// open cannot let back in someone who has since been removed.
func (p *Pages) ProjectAccess(w http.ResponseWriter, r *http.Request) error {
	project, form, err := p.postedProject(r)
	if err != nil {
		return err
	}
	access := project.Access
	if private := form.Has("private"); strconv.FormatBool(private) != form.Get(screens.WasPrefix+"private") {
		access.Private = private
	}
	ticked, was := ids(form, "member"), ids(form, screens.WasPrefix+"member")
	access.MemberIDs = append(except(access.MemberIDs, except(was, ticked)), except(ticked, was)...)
	if err := p.app.SetAccess(r.Context(), project.ID, access); err != nil {
		return err
	}
	return p.redirect(w, r, screens.ProjectPath(project.ID))
}

func (p *Pages) postedProject(r *http.Request) (*db.Project, url.Values, error) {
	projectID, err := handlers.ID(r, "id")
	if err != nil {
		return nil, nil, err
	}
	project, err := p.app.Project(r.Context(), projectID)
	if err != nil {
		return nil, nil, err
	}
	form, err := posted(r)
	return project, form, err
}

// ProjectDelete deletes a project, and keeps what was in it.
func (p *Pages) ProjectDelete(w http.ResponseWriter, r *http.Request) error {
	projectID, err := handlers.ID(r, "id")
	if err != nil {
		return err
	}
	if err := p.app.DeleteProject(r.Context(), projectID); err != nil {
		return err
	}
	return p.redirect(w, r, "/projects")
}
