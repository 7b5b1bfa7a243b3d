package app

import (
	"context"
	"fmt"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
)

// Datasets lists datasets, newest first.
func (a *App) Datasets(ctx context.Context, q db.DatasetQuery) (db.List[db.Dataset], error) {
	return read(ctx, a.store.Datasets, q)
}

// Dataset finds a dataset, with its latest version.
func (a *App) Dataset(ctx context.Context, id int64) (*db.Dataset, error) {
	return read(ctx, a.store.Dataset, id)
}

// Versions lists a dataset's versions, newest first.
func (a *App) Versions(ctx context.Context, datasetID int64) ([]db.Version, error) {
	return read(ctx, a.store.Versions, datasetID)
}

// Version finds a version by its own id.
func (a *App) Version(ctx context.Context, id int64) (*db.Version, error) {
	return read(ctx, a.store.Version, id)
}

// VersionOf finds one of a dataset's versions by its id, or for 0 the latest.
func (a *App) VersionOf(ctx context.Context, d *db.Dataset, id int64) (*db.Version, error) {
	if id == 0 {
		return &d.Version, nil
	}
	version, err := a.Version(ctx, id)
	if err == nil && version.DatasetID != d.ID {
		return nil, fault.New(fault.NotFound, "Dataset %d has no version with the id %d. Leave the version out for the latest.", d.ID, id)
	}
	return version, err
}

// Profile says how a version was read, and what is in it.
func (a *App) Profile(ctx context.Context, versionID int64) (*table.Profile, error) {
	return read(ctx, a.store.Profile, versionID)
}

// Table gives a version's rows.
func (a *App) Table(ctx context.Context, versionID int64) (*table.Table, error) {
	version, err := a.Version(ctx, versionID)
	if err != nil {
		return nil, err
	}
	return a.store.Table(version)
}

// Original opens the file that a version was read from. The caller closes it.
func (a *App) Original(ctx context.Context, versionID int64) (*db.File, error) {
	version, err := a.Version(ctx, versionID)
	if err != nil {
		return nil, err
	}
	return a.store.Original(version)
}

// Dependants lists the newest runs that use a dataset.
func (a *App) Dependants(ctx context.Context, datasetID int64) (db.List[db.RunSummary], error) {
	return read(ctx, a.store.Dependants, datasetID)
}

// ChangeDataset renames a dataset, or moves it to a project.
func (a *App) ChangeDataset(ctx context.Context, id int64, change db.DatasetChange) error {
	if _, err := a.ownDataset(ctx, id); err != nil {
		return err
	}
	if err := clean(&change.Name, "name", db.CleanName); err != nil {
		return err
	}
	if err := a.checkProject(ctx, change.ProjectID); err != nil {
		return err
	}
	return a.store.ChangeDataset(ctx, id, change)
}

// DeleteDataset moves a dataset to the bin. If runs use it, it names them and refuses, unless forced. They
// then keep their results and models, but cannot be run again.
func (a *App) DeleteDataset(ctx context.Context, id int64, force bool) error {
	if _, err := a.ownDataset(ctx, id); err != nil {
		return err
	}
	runs, err := a.store.Dependants(ctx, id)
	if err != nil {
		return err
	}
	if len(runs.Items) > 0 && !force {
		var names []string
		for _, run := range runs.Items {
			names = append(names, fmt.Sprintf("%q (run %d)", run.Name, run.ID))
		}
		const shown = 5
		list := report.List(names, shown)
		if runs.Next != 0 {
			list = report.List(append(names[:shown], "many more"), shown+1)
		}
		return fault.New(fault.Conflict, "This dataset is used by %s. Without it they keep their results and models, but cannot be run again. To delete it anyway, add force=true.", list)
	}
	return a.store.DeleteDataset(ctx, id)
}

func (a *App) ownDataset(ctx context.Context, id int64) (*db.Dataset, error) {
	d, err := a.Dataset(ctx, id)
	if err != nil {
		return nil, err
	}
	return d, mayChange(ctx, "dataset", d.OwnerID)
}

// clean tidies an optional field of a change, without touching the caller's copy.
func clean(text **string, field string, tidy func(field, text string) (string, error)) error {
	if *text == nil {
		return nil
	}
	tidied, err := tidy(field, **text)
	*text = &tidied
	return err
}
