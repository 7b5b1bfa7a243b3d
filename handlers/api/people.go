package api

import (
	"context"
	"net/http"

	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/handlers"
	"github.com/foldwise/foldwise/internal/app"
)

func (*api) getMe(ctx context.Context, _ *struct{}) (db.User, error) { return db.UserFrom(ctx), nil }

func (a *api) listTokens(ctx context.Context, _ *struct{}) (list[db.Token], error) {
	return whole(a.app.Tokens(ctx))
}

type tokenRequest struct {
	Model string `json:"model,omitempty" doc:"Limits the token to predicting from this model in service."`
	Name  string `json:"name" doc:"What it is for."`
}

type newToken struct {
	db.Token
	Secret string `json:"token" doc:"It is shown this once."`
}

func (a *api) addToken(ctx context.Context, in *struct{ Body tokenRequest }) (newToken, error) {
	token, secret, err := a.app.AddToken(ctx, in.Body.Name, in.Body.Model)
	return newToken{token, secret}, err
}

func (a *api) listUsers(ctx context.Context, _ *struct{}) (list[db.User], error) {
	return whole(a.app.Users(ctx))
}

type userChange struct {
	Role string `json:"role" enum:"admin,member,viewer"`
}

func (a *api) changeUser(ctx context.Context, in *with[userChange]) (*db.User, error) {
	if err := a.app.SetRole(ctx, in.ID, in.Body.Role); err != nil {
		return nil, err
	}
	return a.app.User(ctx, in.ID)
}

// link is a one-time link that has just been made. Its address cannot be had again.
type link struct {
	db.Invitation
	URL string `json:"url"`
}

func (a *api) linkOf(r *http.Request, made *app.Link, err error) (*link, error) {
	if err != nil {
		return nil, err
	}
	return &link{Invitation: made.Invitation, URL: a.site.URL(r, handlers.InvitationPath(made.Secret))}, nil
}

func (a *api) resetPassword(ctx context.Context, in *linkInput) (*link, error) {
	made, err := a.app.ResetLink(ctx, in.ID)
	return a.linkOf(in.request, made, err)
}

func (a *api) listInvitations(ctx context.Context, _ *struct{}) (list[db.Invitation], error) {
	return whole(a.app.Invitations(ctx))
}

type invitationRequest struct {
	Role string `json:"role" enum:"admin,member,viewer"`
	Note string `json:"note,omitempty" doc:"Who it is for."`
}

type invitationInput struct {
	Addressed
	Body invitationRequest
}

func (a *api) invite(ctx context.Context, in *invitationInput) (*link, error) {
	made, err := a.app.Invite(ctx, in.Body.Role, in.Body.Note)
	return a.linkOf(in.request, made, err)
}
