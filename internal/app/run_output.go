package app

import (
	"context"
	"strconv"

	"github.com/foldwise/foldwise/analytics/prepare"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
)

// OutputTable gives the table that a run made.
func (a *App) OutputTable(ctx context.Context, id int64) (*table.Table, error) {
	run, err := a.Run(ctx, id)
	if err != nil {
		return nil, err
	}
	return a.store.OutputTable(run)
}

// KeepOutput makes a dataset of the table that a run made.
func (a *App) KeepOutput(ctx context.Context, id int64) (*db.Dataset, error) {
	if err := MayCreate(ctx); err != nil {
		return nil, err
	}
	run, err := a.store.Run(ctx, id)
	if err != nil {
		return nil, err
	}
	made, err := a.store.OutputTable(run)
	if err != nil {
		return nil, err
	}
	d, err := a.derivedDataset(ctx, run)
	if err != nil {
		return nil, err
	}
	return a.keepTable(ctx, d, made)
}

// derivedDataset keeps the source's seed, so that runs before and after can be paired.
func (a *App) derivedDataset(ctx context.Context, run *db.Run) (db.Dataset, error) {
	d := db.Dataset{
		Name: db.FitName(run.DatasetName + " (from run " + strconv.FormatInt(run.ID, 10) + ")"), OwnerID: db.UserFrom(ctx).ID,
		ProjectID: run.ProjectID, SourceRunID: run.ID, SourceDatasetID: run.DatasetID,
	}
	result, err := a.result(ctx, run)
	if err != nil {
		return d, err
	}
	if run.DatasetID != 0 {
		source, err := a.store.Dataset(ctx, run.DatasetID)
		if err != nil {
			return d, err
		}
		d.Seed, d.Learned, d.Roles = source.Seed, source.Learned, source.Roles
	}
	if steps, ok := result.(*prepare.Result); ok {
		d.Learned, d.Roles = d.Learned || steps.LearnedFromAllRows, rolesAfter(d.Roles, steps)
	}
	return d, nil
}
