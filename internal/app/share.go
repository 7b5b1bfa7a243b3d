package app

import (
	"context"
	"slices"
	"time"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/db"
)

const mostSharedRuns = 100

// SharedRun is all that a share link shows of a run.
type SharedRun struct {
	Run    *db.Run
	Result analysis.Result
}

// AddShare makes a link to one finished run, or to a comparison of several, which the user must
// be able to change. With no lifetime, it lasts until it is revoked.
func (a *App) AddShare(ctx context.Context, runIDs []int64, lifetime time.Duration) (*db.Share, error) {
	if err := MayCreate(ctx); err != nil {
		return nil, err
	}
	if len(runIDs) == 0 || len(runIDs) > mostSharedRuns {
		return nil, fault.Fieldf("runs", "A link shows from 1 to %d runs. Choose that many.", mostSharedRuns)
	}
	if lifetime < 0 {
		return nil, fault.Fieldf("expires_at", "The link would have expired already. Choose a later time.")
	}
	share := db.Share{OwnerID: db.UserFrom(ctx).ID}
	if lifetime > 0 {
		share.ExpiresAt = time.Now().Add(lifetime)
	}
	for _, id := range runIDs {
		run, err := a.ownRun(ctx, id)
		if err != nil {
			return nil, err
		}
		if err := run.MustBeDone(); err != nil {
			return nil, err
		}
		if !slices.Contains(share.RunIDs, id) {
			share.RunIDs = append(share.RunIDs, id)
		}
	}
	return a.store.AddShare(ctx, share)
}

// Shares lists the live links to a run that the user may pass on: for most, their own.
func (a *App) Shares(ctx context.Context, runID int64) ([]db.Share, error) {
	if _, err := a.Run(ctx, runID); err != nil {
		return nil, err
	}
	shares, err := a.store.Shares(ctx, runID)
	return slices.DeleteFunc(shares, func(s db.Share) bool { return !db.UserFrom(ctx).CanChange(s.OwnerID) }), err
}

// RevokeShare ends a link.
func (a *App) RevokeShare(ctx context.Context, id int64) error {
	share, err := read(ctx, a.store.Share, id)
	if err != nil {
		return err
	}
	if err := mayChange(ctx, "link", share.OwnerID); err != nil {
		return err
	}
	return a.store.DeleteShare(ctx, id)
}

// Shared gives a link's runs to anyone who has it. It is the only action that answers a stranger
// about runs. Holding a link grants nothing else, so tables, held-out predictions, models and
// bundles, which hold or reveal rows, stay out of reach.
func (a *App) Shared(ctx context.Context, token string) ([]SharedRun, error) {
	share, err := a.store.ShareByToken(ctx, token)
	if err != nil {
		return nil, err
	}
	var shown []SharedRun
	for _, id := range share.RunIDs {
		run, err := a.store.Run(ctx, id)
		if fault.Is(err, fault.NotFound) {
			continue
		} else if err != nil {
			return nil, err
		}
		result, err := a.result(ctx, run)
		if err != nil {
			return nil, err
		}
		// A name can be an email address, and tags are the team's own filing.
		run.Owner, run.Tags, run.HasModel, run.HasTable = "", nil, false, false
		shown = append(shown, SharedRun{Run: run, Result: result})
	}
	if len(shown) == 0 {
		return nil, db.ErrNoShare
	}
	return shown, nil
}
