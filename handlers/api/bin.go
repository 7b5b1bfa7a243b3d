package api

import (
	"context"

	"github.com/foldwise/foldwise/db"
)

func (a *api) listBin(ctx context.Context, _ *struct{}) (list[db.Binned], error) {
	return whole(a.app.Bin(ctx))
}

func (a *api) emptyBin(ctx context.Context, _ *struct{}) error { return a.app.EmptyBin(ctx) }

func (a *api) restoreDataset(ctx context.Context, in *byID) (dataset, error) {
	if err := a.app.RestoreDataset(ctx, in.ID); err != nil {
		return dataset{}, err
	}
	return a.getDataset(ctx, &versionInput{ID: in.ID})
}
