package api

import (
	"context"
	"time"

	"github.com/foldwise/foldwise/db"
)

func (a *api) listComments(ctx context.Context, in *byID) (list[db.Comment], error) {
	return whole(a.app.Comments(ctx, in.ID))
}

type commentRequest struct {
	Text string `json:"text"`
}

func (a *api) addComment(ctx context.Context, in *with[commentRequest]) (*db.Comment, error) {
	return a.app.AddComment(ctx, in.ID, in.Body.Text)
}

type shareLink struct {
	db.Share
	URL string `json:"url"`
}

// linkInput is the input of a route that has an id, and answers with links.
type linkInput struct {
	Addressed
	ID int64 `path:"id"`
}

func (a *api) listShares(ctx context.Context, in *linkInput) (list[shareLink], error) {
	shares, err := a.app.Shares(ctx, in.ID)
	return converted(db.List[db.Share]{Items: shares}, func(s *db.Share) shareLink {
		return shareLink{*s, a.site.ShareURL(in.request, s)}
	}), err
}

type shareRequest struct {
	Runs      []int64   `json:"runs" doc:"One run, or several to compare."`
	ExpiresAt time.Time `json:"expires_at,omitzero" doc:"Without it, the link lasts until it is revoked."`
}

type shareInput struct {
	Addressed
	Body shareRequest
}

func (a *api) addShare(ctx context.Context, in *shareInput) (shareLink, error) {
	var lifetime time.Duration
	if !in.Body.ExpiresAt.IsZero() {
		lifetime = time.Until(in.Body.ExpiresAt)
	}
	share, err := a.app.AddShare(ctx, in.Body.Runs, lifetime)
	if err != nil {
		return shareLink{}, err
	}
	return shareLink{*share, a.site.ShareURL(in.request, share)}, nil
}

type projectRequest struct {
	Name        string `json:"name"`
	Description string `json:"description,omitempty"`
}

func (a *api) listProjects(ctx context.Context, _ *struct{}) (list[db.Project], error) {
	return whole(a.app.Projects(ctx))
}

func (a *api) addProject(ctx context.Context, in *struct{ Body projectRequest }) (*db.Project, error) {
	return a.app.AddProject(ctx, in.Body.Name, in.Body.Description)
}

func (a *api) getProject(ctx context.Context, in *byID) (*db.Project, error) {
	return a.app.Project(ctx, in.ID)
}

func (a *api) changeProject(ctx context.Context, in *with[projectRequest]) (*db.Project, error) {
	if err := a.app.ChangeProject(ctx, in.ID, in.Body.Name, in.Body.Description); err != nil {
		return nil, err
	}
	return a.app.Project(ctx, in.ID)
}
