package app

import (
	"context"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/db"
)

var errAccountsOff = fault.New(fault.Conflict, "Accounts are off, because this server answers only to its own machine and has no users. To turn them on, run: webapp user add NAME --role admin")

// mayManagePeople holds for an admin who has an account.
func mayManagePeople(ctx context.Context) error {
	if db.UserFrom(ctx).Local() {
		return errAccountsOff
	}
	return MayManage(ctx)
}

// Users lists everyone who has an account.
func (a *App) Users(ctx context.Context) ([]db.User, error) {
	if err := mayManagePeople(ctx); err != nil {
		return nil, err
	}
	return a.store.Users(ctx)
}

// SetRole changes what a user may do.
func (a *App) SetRole(ctx context.Context, userID int64, role string) error {
	if _, err := a.User(ctx, userID); err != nil {
		return err
	}
	parsed, err := db.ParseRole(role)
	if err != nil {
		return err
	}
	return a.store.SetRole(ctx, userID, parsed)
}

// RemoveUser ends an account, with its sign-ins, tokens and links. Their work stays.
func (a *App) RemoveUser(ctx context.Context, userID int64) error {
	if _, err := a.User(ctx, userID); err != nil {
		return err
	}
	return a.store.RemoveUser(ctx, userID)
}

// User finds a user, for an admin.
func (a *App) User(ctx context.Context, id int64) (*db.User, error) {
	if err := mayManagePeople(ctx); err != nil {
		return nil, err
	}
	return a.store.User(ctx, id)
}

// Link is a one-time link that has just been made. Its secret cannot be had again.
type Link struct {
	db.Invitation
	Secret string
}

// Invite makes a link through which one person can make an account.
func (a *App) Invite(ctx context.Context, role, note string) (*Link, error) {
	if err := mayManagePeople(ctx); err != nil {
		return nil, err
	}
	parsed, err := db.ParseRole(role)
	if err != nil {
		return nil, err
	}
	return a.issue(ctx, db.Invitation{Purpose: db.Join, Role: parsed, Note: db.FitName(note)})
}

// ResetLink makes a link through which a user can choose a new password.
func (a *App) ResetLink(ctx context.Context, userID int64) (*Link, error) {
	user, err := a.User(ctx, userID)
	if err != nil {
		return nil, err
	}
	return a.issue(ctx, db.Invitation{Purpose: db.Reset, Role: user.Role, Note: user.Name, UserID: userID})
}

func (a *App) issue(ctx context.Context, i db.Invitation) (*Link, error) {
	i.IssuerID = db.UserFrom(ctx).ID
	secret, err := a.store.AddInvitation(ctx, &i)
	if err != nil {
		return nil, err
	}
	return &Link{Invitation: i, Secret: secret}, nil
}

// Invitations lists the one-time links that are still good.
func (a *App) Invitations(ctx context.Context) ([]db.Invitation, error) {
	if err := mayManagePeople(ctx); err != nil {
		return nil, err
	}
	return a.store.Invitations(ctx)
}

// RevokeInvitation ends a one-time link.
func (a *App) RevokeInvitation(ctx context.Context, id int64) error {
	if err := mayManagePeople(ctx); err != nil {
		return err
	}
	return a.store.DeleteInvitation(ctx, id)
}
