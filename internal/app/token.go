package app

import (
	"context"

	"github.com/foldwise/foldwise/db"
)

// AccountHolder gives the context's user, who must have an account.
func AccountHolder(ctx context.Context) (db.User, error) {
	user := db.UserFrom(ctx)
	if user.Local() {
		return user, errAccountsOff
	}
	return user, MayRead(ctx)
}

// Tokens lists the user's API tokens.
func (a *App) Tokens(ctx context.Context) ([]db.Token, error) {
	user, err := AccountHolder(ctx)
	if err != nil {
		return nil, err
	}
	return a.store.Tokens(ctx, user.ID)
}

// AddToken makes an API token that acts as the user. Its secret cannot be had again. If model is
// not empty, the token can only predict from that name.
func (a *App) AddToken(ctx context.Context, name, model string) (token db.Token, secret string, err error) {
	user, err := AccountHolder(ctx)
	if err != nil {
		return token, "", err
	}
	if model != "" {
		if _, err := a.Service(ctx, model); err != nil {
			return token, "", err
		}
	}
	return a.store.AddToken(ctx, user.ID, name, model)
}

// RevokeToken ends one of the user's API tokens.
func (a *App) RevokeToken(ctx context.Context, id int64) error {
	user, err := AccountHolder(ctx)
	if err != nil {
		return err
	}
	return a.store.DeleteToken(ctx, user.ID, id)
}
