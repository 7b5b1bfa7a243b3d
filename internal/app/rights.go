package app

import (
	"context"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/db"
)

// ErrSignIn is the answer to a stranger.
var ErrSignIn = fault.New(fault.Unauthorized, "Sign in first, or send a valid API token as \"Authorization: Bearer TOKEN\".")

// MayRead holds for anyone who is signed in.
func MayRead(ctx context.Context) error {
	if !db.UserFrom(ctx).SignedIn() {
		return ErrSignIn
	}
	return nil
}

// MayCreate holds for members and admins.
func MayCreate(ctx context.Context) error {
	return require(ctx, db.UserFrom(ctx).CanCreate(), "Viewers can read and predict, but not change anything. Ask an admin to make you a member.")
}

// MayManage holds for admins.
func MayManage(ctx context.Context) error {
	return require(ctx, db.UserFrom(ctx).IsAdmin(), "Only an admin can do this. Ask one.")
}

func mayChange(ctx context.Context, noun string, ownerID int64) error {
	if err := MayCreate(ctx); err != nil {
		return err
	}
	return require(ctx, db.UserFrom(ctx).CanChange(ownerID), "This "+noun+" is someone else's. Ask them, or an admin.")
}

func require(ctx context.Context, allowed bool, otherwise string) error {
	if err := MayRead(ctx); err != nil || allowed {
		return err
	}
	return fault.New(fault.Forbidden, "%s", otherwise)
}

// read looks something up for anyone who is signed in.
func read[K, T any](ctx context.Context, find func(context.Context, K) (T, error), key K) (found T, err error) {
	if err := MayRead(ctx); err != nil {
		return found, err
	}
	return find(ctx, key)
}
