package app

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/internal/disclosure"
)

const mostSharedRuns = 100

// SharedRun is all that a share link shows of a run.
type SharedRun struct {
	Run    *db.Run
	Result analysis.Result
}

// Showing is what a share link opens.
type Showing struct {
	Runs    []SharedRun
	Ranking db.Ranking
	// Rule is what the page must leave out of their results.
	Rule disclosure.Rule
}

// AddShare makes a link to one finished run, or to a comparison of several, which the user must
// be allowed to share. With no lifetime, it lasts until it is revoked.
func (a *App) AddShare(ctx context.Context, runIDs []int64, ranking db.Ranking, lifetime time.Duration) (*db.Share, error) {
	showing, err := a.PreviewShare(ctx, runIDs, ranking)
	if err != nil {
		return nil, err
	}
	if lifetime < 0 {
		return nil, fault.Fieldf("expires_at", "The link would have expired already. Choose a later time.")
	}
	share := db.Share{OwnerID: db.UserFrom(ctx).ID}
	if lifetime > 0 {
		share.ExpiresAt = time.Now().Add(lifetime)
	}
	for _, shown := range showing.Runs {
		share.RunIDs = append(share.RunIDs, shown.Run.ID)
	}
	if len(share.RunIDs) > 1 {
		share.Ranking = ranking
		if _, err := a.CompareShared(showing.Runs, ranking); err != nil { // such as for an unknown metric
			return nil, err
		}
	}
	return a.store.AddShare(ctx, share)
}

// PreviewShare gives what a link to these runs would show, without making one.
func (a *App) PreviewShare(ctx context.Context, runIDs []int64, ranking db.Ranking) (*Showing, error) {
	runs, err := a.shareable(ctx, runIDs)
	if err != nil {
		return nil, err
	}
	showing := &Showing{Ranking: ranking}
	for _, run := range runs {
		result, err := a.result(ctx, run)
		if err != nil {
			return nil, err
		}
		rule, err := a.ruleFor(ctx, run, result.Shared())
		if err != nil {
			return nil, err
		}
		showing.Rule = append(showing.Rule, rule...)
		// A name can be an email address, and descriptions and tags are written for the team.
		run.Owner, run.Description, run.Tags = "", "", nil
		run.HasModel, run.HasTable = false, false
		showing.Runs = append(showing.Runs, SharedRun{Run: run, Result: result})
	}
	return showing, nil
}

// shareable finds runs, each once, and checks that the user may show them to strangers.
func (a *App) shareable(ctx context.Context, runIDs []int64) ([]*db.Run, error) {
	if err := MayCreate(ctx); err != nil {
		return nil, err
	}
	if len(runIDs) == 0 || len(runIDs) > mostSharedRuns {
		return nil, fault.Fieldf("runs", "A link shows from 1 to %d runs. Choose that many.", mostSharedRuns)
	}
	var runs []*db.Run
	for i, id := range runIDs {
		if slices.Contains(runIDs[:i], id) {
			continue
		}
		run, err := a.store.Run(ctx, id)
		if err == nil {
			err = a.MayShare(ctx, run)
		}
		if err != nil {
			return nil, err
		}
		runs = append(runs, run)
	}
	return runs, nil
}

// MayShare holds for the owner of a finished run, and for admins. What is in a private project may be
// shared only by those who decide who sees it: the project's owner, and admins.
func (a *App) MayShare(ctx context.Context, run *db.Run) error {
	if run.ProjectID != 0 {
		project, err := a.Project(ctx, run.ProjectID)
		if err != nil {
			return err
		}
		if project.Private {
			return cmp.Or(require(ctx, db.UserFrom(ctx).CanChange(project.OwnerID),
				"This run is in a private project, so only the project's owner or an admin can share it."), run.MustBeDone())
		}
	}
	return cmp.Or(mayChange(ctx, "run", run.OwnerID), run.MustBeDone())
}

// Shared gives a link's runs to anyone who has it. It is the only action that answers a stranger
// about runs. Holding a link grants nothing else, so tables, held-out predictions, models and
// bundles, which hold or reveal rows, stay out of reach.
//
// A link works only while its maker could make it again. It shows all of its runs or none.
func (a *App) Shared(ctx context.Context, token string) (*Showing, error) {
	share, err := a.store.ShareByToken(ctx, token)
	if err != nil {
		return nil, err
	}
	var showing *Showing
	if ctx, err = a.asMaker(ctx, share); err == nil {
		showing, err = a.PreviewShare(ctx, share.RunIDs, share.Ranking)
	}
	if lapsed(err) {
		return nil, db.ErrNoShare
	}
	return showing, err
}

func (a *App) asMaker(ctx context.Context, share *db.Share) (context.Context, error) {
	if share.OwnerID == 0 {
		return db.WithUser(ctx, db.LocalUser()), nil
	}
	maker, err := a.store.User(ctx, share.OwnerID)
	if err != nil {
		return ctx, err
	}
	return db.WithUser(ctx, *maker), nil
}

func lapsed(err error) bool { return fault.Is(err, fault.NotFound) || fault.Is(err, fault.Forbidden) }

// ShareLink is a link as someone who can revoke it sees it.
type ShareLink struct {
	// Share has no token if the user cannot see all of its runs.
	db.Share
	// Runs is those of its runs that the user can see.
	Runs []db.RunSummary
	// Working is false while one of its runs is in the bin, or its maker may no longer share it.
	Working bool
}

// Shares lists the links to a run, or for 0 to any, that the user can revoke: those that they made,
// and those to their runs. An admin can revoke them all.
func (a *App) Shares(ctx context.Context, runID int64) ([]ShareLink, error) {
	err := MayRead(ctx)
	if runID != 0 {
		_, err = a.Run(ctx, runID)
	}
	if err != nil {
		return nil, err
	}
	shares, err := a.store.Shares(ctx, runID)
	links := make([]ShareLink, len(shares))
	for i := 0; i < len(shares) && err == nil; i++ {
		links[i], err = a.describeShare(ctx, shares[i])
	}
	return links, err
}

func (a *App) describeShare(ctx context.Context, share db.Share) (ShareLink, error) {
	link := ShareLink{Share: share}
	for _, id := range share.RunIDs {
		switch run, err := a.store.Run(ctx, id); {
		case err == nil:
			link.Runs = append(link.Runs, run.RunSummary)
		case lapsed(err):
			link.Token = ""
		default:
			return link, err
		}
	}
	ctx, err := a.asMaker(ctx, &share)
	if err == nil {
		_, err = a.shareable(ctx, share.RunIDs)
	}
	if link.Working = err == nil; lapsed(err) {
		return link, nil
	}
	return link, err
}

// RevokeShare ends a link.
func (a *App) RevokeShare(ctx context.Context, id int64) error {
	if _, err := read(ctx, a.store.Share, id); err != nil {
		return err
	}
	revocable, err := a.store.Shares(ctx, 0)
	if err != nil {
		return err
	}
	mine := slices.ContainsFunc(revocable, func(s db.Share) bool { return s.ID == id })
	if err := require(ctx, mine || db.UserFrom(ctx).IsAdmin(), "This link is someone else's. Ask them, or an admin."); err != nil {
		return err
	}
	return a.store.DeleteShare(ctx, id)
}
