package api

import (
	"context"
	"time"

	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/internal/app"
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
	URL     string `json:"url" doc:"Empty if the link has a run that you cannot see."`
	Working bool   `json:"working" doc:"False while one of its runs is in the bin, or its maker may no longer share it."`
}

// linkInput is the input of a route that has an id, and answers with links.
type linkInput struct {
	Addressed
	ID int64 `path:"id"`
}

func (a *api) listShares(ctx context.Context, in *linkInput) (list[shareLink], error) {
	links, err := a.app.Shares(ctx, in.ID)
	return converted(db.List[app.ShareLink]{Items: links}, func(link *app.ShareLink) shareLink {
		return shareLink{Share: link.Share, URL: a.site.ShareURL(in.request, &link.Share), Working: link.Working}
	}), err
}

func (a *api) listAllShares(ctx context.Context, in *struct{ Addressed }) (list[shareLink], error) {
	return a.listShares(ctx, &linkInput{Addressed: in.Addressed})
}

type shareRequest struct {
	Runs      []int64   `json:"runs" doc:"One run, or several to compare."`
	ExpiresAt time.Time `json:"expires_at,omitzero" doc:"Without it, the link lasts until it is revoked."`
	db.Ranking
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
	share, err := a.app.AddShare(ctx, in.Body.Runs, in.Body.Ranking, lifetime)
	if err != nil {
		return shareLink{}, err
	}
	return shareLink{Share: *share, URL: a.site.ShareURL(in.request, share), Working: true}, nil
}

type projectRequest struct {
	Name        string `json:"name"`
	Description string `json:"description,omitempty"`
}

type newProject struct {
	Name        string  `json:"name"`
	Description string  `json:"description,omitempty"`
	Private     bool    `json:"private,omitempty" doc:"Whether only its owner, its members and admins can see it."`
	Members     []int64 `json:"members,omitempty" doc:"The ids of its members."`
}

func (a *api) listProjects(ctx context.Context, _ *struct{}) (list[db.Project], error) {
	return whole(a.app.Projects(ctx))
}

func (a *api) addProject(ctx context.Context, in *struct{ Body newProject }) (*db.Project, error) {
	return a.app.AddProject(ctx, in.Body.Name, in.Body.Description, db.Access{Private: in.Body.Private, MemberIDs: in.Body.Members})
}

func (a *api) setAccess(ctx context.Context, in *with[db.Access]) (*db.Project, error) {
	if err := a.app.SetAccess(ctx, in.ID, in.Body); err != nil {
		return nil, err
	}
	return a.app.Project(ctx, in.ID)
}

func (a *api) listPeople(ctx context.Context, _ *struct{}) (list[db.Person], error) {
	return whole(a.app.Colleagues(ctx))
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
