package app

import (
	"cmp"
	"context"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/db"
)

// Projects lists the projects that the user can see, by name.
func (a *App) Projects(ctx context.Context) ([]db.Project, error) {
	if err := MayRead(ctx); err != nil {
		return nil, err
	}
	return a.store.Projects(ctx)
}

// Project finds a project.
func (a *App) Project(ctx context.Context, id int64) (*db.Project, error) {
	return read(ctx, a.store.Project, id)
}

// AddProject makes a project. Any member who can see it can put their work in it.
func (a *App) AddProject(ctx context.Context, name, description string, access db.Access) (*db.Project, error) {
	if err := MayCreate(ctx); err != nil {
		return nil, err
	}
	p, err := cleanProject(name, description)
	if err != nil {
		return nil, err
	}
	if err := checkAccess(ctx, access); err != nil {
		return nil, err
	}
	p.OwnerID, p.Access = db.UserFrom(ctx).ID, access
	return a.store.AddProject(ctx, p)
}

// ChangeProject sets a project's name and description.
func (a *App) ChangeProject(ctx context.Context, id int64, name, description string) error {
	if err := a.ownProject(ctx, id); err != nil {
		return err
	}
	p, err := cleanProject(name, description)
	if err != nil {
		return err
	}
	p.ID = id
	return a.store.ChangeProject(ctx, p)
}

// SetAccess says who may see a project, and all that is in it.
func (a *App) SetAccess(ctx context.Context, id int64, access db.Access) error {
	if err := cmp.Or(a.ownProject(ctx, id), checkAccess(ctx, access)); err != nil {
		return err
	}
	return a.store.SetAccess(ctx, id, access)
}

// checkAccess refuses a promise of privacy that a server without accounts cannot keep.
func checkAccess(ctx context.Context, access db.Access) error {
	if access.Private && db.UserFrom(ctx).Local() {
		return errAccountsOff
	}
	return nil
}

// Colleagues lists everyone's name, for choosing the members of a project.
func (a *App) Colleagues(ctx context.Context) ([]db.Person, error) {
	if err := MayRead(ctx); err != nil {
		return nil, err
	}
	return a.store.People(ctx)
}

// DeleteProject deletes a project, and keeps what was in it.
func (a *App) DeleteProject(ctx context.Context, id int64) error {
	if err := a.ownProject(ctx, id); err != nil {
		return err
	}
	return a.store.DeleteProject(ctx, id)
}

func cleanProject(name, description string) (p db.Project, err error) {
	if p.Name, err = db.CleanName("name", name); err == nil {
		p.Description, err = db.CleanText("description", description)
	}
	return p, err
}

func (a *App) ownProject(ctx context.Context, id int64) error {
	p, err := a.Project(ctx, id)
	if err != nil {
		return err
	}
	return mayChange(ctx, "project", p.OwnerID)
}

// checkProject checks the project that a change names, if it names one.
func (a *App) checkProject(ctx context.Context, id *int64) error {
	if id == nil || *id == 0 {
		return nil
	}
	_, err := a.store.Project(ctx, *id)
	return fault.InField("project", err)
}
