package app

import (
	"context"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/db"
)

// Cancel ends a queued or running run. One that has already ended stays as it is.
func (a *App) Cancel(ctx context.Context, id int64) error {
	if _, err := a.ownRun(ctx, id); err != nil {
		return err
	}
	return a.queue.Cancel(ctx, id)
}

// StopAndKeep asks a running search to answer from what it has. Other analyses run to their end.
func (a *App) StopAndKeep(ctx context.Context, id int64) error {
	run, err := a.ownRun(ctx, id)
	if err != nil || run.Status == db.Done {
		return err
	}
	return a.queue.Enough(id)
}

// ChangeRun changes how a run is labelled and filed, or its saved threshold.
func (a *App) ChangeRun(ctx context.Context, id int64, change db.RunChange) error {
	run, err := read(ctx, a.store.Run, id)
	if err == nil {
		err = mayMake(ctx, change, run)
	}
	if err != nil {
		return err
	}
	if err := clean(&change.Name, "name", db.CleanName); err != nil {
		return err
	}
	if err := clean(&change.Description, "description", db.CleanText); err != nil {
		return err
	}
	if change.Tags != nil {
		tags, err := db.CleanTags(*change.Tags)
		if err != nil {
			return err
		}
		change.Tags = &tags
	}
	for _, tags := range []*[]string{&change.AddTags, &change.RemoveTags} {
		if *tags, err = db.CleanTags(*tags); err != nil {
			return err
		}
	}
	if err := a.checkProject(ctx, change.ProjectID); err != nil {
		return err
	}
	if err := a.checkThreshold(run, change.Threshold); err != nil {
		return err
	}
	return a.store.ChangeRun(ctx, id, change)
}

// mayMake lets anyone keep their own star, and any member tag. All else is for the run's owner.
func mayMake(ctx context.Context, change db.RunChange, run *db.Run) error {
	switch {
	case change.Name != nil || change.Description != nil || change.ProjectID != nil || change.Threshold != nil:
		return mayChange(ctx, "run", run.OwnerID)
	case change.Tags != nil || len(change.AddTags)+len(change.RemoveTags) > 0 || change.Starred == nil:
		return MayCreate(ctx)
	}
	return nil
}

func (a *App) checkThreshold(run *db.Run, threshold *float64) error {
	if threshold == nil || *threshold == 0 {
		return nil
	}
	if !(*threshold > 0 && *threshold <= 1) {
		return fault.Fieldf("threshold", "The threshold must lie between 0 and 1, not %v.", *threshold)
	}
	model, err := a.store.Model(run)
	if err == nil && len(model.Info().Classes) != 2 {
		return fault.Fieldf("threshold", "A threshold applies only to a model of two classes. Leave it out.")
	}
	return err
}

// DeleteRun cancels a run if need be, and moves it to the bin.
func (a *App) DeleteRun(ctx context.Context, id int64) error {
	if err := a.Cancel(ctx, id); err != nil {
		return err
	}
	return a.store.DeleteRun(ctx, id)
}

func (a *App) ownRun(ctx context.Context, id int64) (*db.Run, error) {
	run, err := read(ctx, a.store.Run, id)
	if err != nil {
		return nil, err
	}
	return run, mayChange(ctx, "run", run.OwnerID)
}
