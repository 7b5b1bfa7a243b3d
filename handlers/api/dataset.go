package api

import (
	"context"
	"time"

	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
)

type dataset struct {
	ID            int64          `json:"id"`
	Name          string         `json:"name"`
	Owner         int64          `json:"owner,omitempty"`
	OwnerName     string         `json:"owner_name,omitempty"`
	Project       int64          `json:"project,omitempty"`
	Seed          uint64         `json:"seed" doc:"The seed of any run whose spec has none."`
	SourceRun     int64          `json:"source_run,omitempty" doc:"The run that made it."`
	SourceDataset int64          `json:"source_dataset,omitempty" doc:"The dataset that it was made from."`
	Learned       bool           `json:"learned_from_all_rows" doc:"Whether steps that saw every row made it, which flatters later scores."`
	Roles         db.Roles       `json:"roles,omitzero" doc:"What the run that made it knew of its columns."`
	CreatedAt     time.Time      `json:"created_at"`
	Version       db.Version     `json:"version"`
	Profile       *table.Profile `json:"profile,omitempty" doc:"Left out of lists."`
}

func datasetOf(d *db.Dataset) dataset {
	return dataset{
		ID: d.ID, Name: d.Name, Owner: d.OwnerID, OwnerName: d.Owner, Project: d.ProjectID, Seed: d.Seed,
		SourceRun: d.SourceRunID, SourceDataset: d.SourceDatasetID, Learned: d.Learned, Roles: d.Roles, CreatedAt: d.CreatedAt, Version: d.Version,
	}
}

// profiled finishes the answer of an action that gives a dataset.
func (a *api) profiled(ctx context.Context, d *db.Dataset, err error) (dataset, error) {
	if err != nil {
		return dataset{}, err
	}
	out := datasetOf(d)
	out.Profile, err = a.app.Profile(ctx, d.Version.ID)
	return out, err
}

func (a *api) listDatasets(ctx context.Context, in *struct {
	Paging
	Project int64 `query:"project"`
},
) (list[dataset], error) {
	page, err := in.page()
	if err != nil {
		return list[dataset]{}, err
	}
	found, err := a.app.Datasets(ctx, db.DatasetQuery{ProjectID: in.Project, Page: page})
	return converted(found, datasetOf), err
}

type versionInput struct {
	ID      int64 `path:"id"`
	Version int64 `query:"version" doc:"The id of one of its versions. By default the latest."`
}

func (a *api) getDataset(ctx context.Context, in *versionInput) (dataset, error) {
	d, err := a.datasetAt(ctx, in)
	return a.profiled(ctx, d, err)
}

func (a *api) datasetAt(ctx context.Context, in *versionInput) (*db.Dataset, error) {
	d, err := a.app.Dataset(ctx, in.ID)
	if err != nil {
		return nil, err
	}
	version, err := a.app.VersionOf(ctx, d, in.Version)
	if err != nil {
		return nil, err
	}
	d.Version = *version
	return d, nil
}

func (a *api) changeDataset(ctx context.Context, in *with[db.DatasetChange]) (dataset, error) {
	if err := a.app.ChangeDataset(ctx, in.ID, in.Body); err != nil {
		return dataset{}, err
	}
	return a.getDataset(ctx, &versionInput{ID: in.ID})
}

type deleteDatasetInput struct {
	ID    int64 `path:"id"`
	Force bool  `query:"force" doc:"Delete it even if runs use it. They keep their results and models."`
}

func (a *api) deleteDataset(ctx context.Context, in *deleteDatasetInput) error {
	return a.app.DeleteDataset(ctx, in.ID, in.Force)
}

func (a *api) listVersions(ctx context.Context, in *byID) (list[db.Version], error) {
	if _, err := a.app.Dataset(ctx, in.ID); err != nil {
		return list[db.Version]{}, err
	}
	return whole(a.app.Versions(ctx, in.ID))
}

func (a *api) reread(ctx context.Context, in *with[table.ReadOptions]) (dataset, error) {
	d, err := a.app.Reread(ctx, in.ID, in.Body)
	return a.profiled(ctx, d, err)
}
