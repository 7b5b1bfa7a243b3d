package app

import (
	"context"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/db"
)

// Bin lists the deleted runs and datasets that the user can bring back: their own, or for an admin all.
func (a *App) Bin(ctx context.Context) ([]db.Binned, error) {
	user := db.UserFrom(ctx)
	if user.IsAdmin() {
		return a.store.Bin(ctx, 0)
	}
	return read(ctx, a.store.Bin, user.ID)
}

// InBin reports whether the user can bring something back.
func (a *App) InBin(ctx context.Context, noun db.Noun, id int64) bool {
	_, err := a.ownBinned(ctx, noun, id)
	return err == nil
}

// RestoreRun brings back a deleted run.
func (a *App) RestoreRun(ctx context.Context, id int64) error {
	err := a.undelete(ctx, db.ARun, id)
	if fault.Is(err, fault.NotFound) { // a second click on Undo is no error
		_, err = a.ownRun(ctx, id)
	}
	return err
}

// RestoreDataset brings back a deleted dataset, and its runs can be repeated again.
func (a *App) RestoreDataset(ctx context.Context, id int64) error {
	err := a.undelete(ctx, db.ADataset, id)
	if fault.Is(err, fault.NotFound) {
		_, err = a.ownDataset(ctx, id)
	}
	return err
}

func (a *App) undelete(ctx context.Context, noun db.Noun, id int64) error {
	if _, err := a.ownBinned(ctx, noun, id); err != nil {
		return err
	}
	return a.store.Undelete(ctx, noun, id)
}

// EraseRun deletes a run in the bin for good.
func (a *App) EraseRun(ctx context.Context, id int64) error { return a.erase(ctx, db.ARun, id) }

// EraseDataset deletes a dataset in the bin for good.
func (a *App) EraseDataset(ctx context.Context, id int64) error { return a.erase(ctx, db.ADataset, id) }

func (a *App) erase(ctx context.Context, noun db.Noun, id int64) error {
	item, err := a.ownBinned(ctx, noun, id)
	if err != nil {
		return err
	}
	return a.store.Erase(ctx, []db.Binned{*item})
}

// EmptyBin deletes for good all that [App.Bin] lists.
func (a *App) EmptyBin(ctx context.Context) error {
	if err := MayCreate(ctx); err != nil {
		return err
	}
	items, err := a.Bin(ctx)
	if err != nil {
		return err
	}
	return a.store.Erase(ctx, items)
}

func (a *App) ownBinned(ctx context.Context, noun db.Noun, id int64) (*db.Binned, error) {
	if err := MayCreate(ctx); err != nil {
		return nil, err
	}
	item, err := a.store.Binned(ctx, noun, id)
	if err != nil {
		return nil, err
	}
	return item, mayChange(ctx, string(noun), item.OwnerID)
}
