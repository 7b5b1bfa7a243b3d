package db

import (
	"context"

	"github.com/foldwise/foldwise/analytics/fault"
)

// Role is what a user may do.
type Role string

// The roles.
const (
	Viewer Role = "viewer" // reads and predicts
	Member Role = "member" // also uploads, runs, comments, and changes or deletes their own
	Admin  Role = "admin"  // manages everything and everyone
)

// ParseRole checks a role's name.
func ParseRole(name string) (Role, error) {
	if role := Role(name); role == Viewer || role == Member || role == Admin {
		return role, nil
	}
	return "", fault.Fieldf("role", "There is no role %q. Choose admin, member or viewer.", name)
}

// LocalUser is whoever is at the machine while accounts are off.
func LocalUser() User { return User{Role: Admin} }

// SignedIn is false for a stranger, who is the zero User.
func (u User) SignedIn() bool { return u.Role != "" }

// Local reports whether accounts are off.
func (u User) Local() bool { return u.SignedIn() && u.ID == 0 }

// IsAdmin reports whether the user manages everything.
func (u User) IsAdmin() bool { return u.Role == Admin }

// CanCreate reports whether the user may upload, run and comment.
func (u User) CanCreate() bool { return u.Role == Member || u.Role == Admin }

// CanChange reports whether the user may change or delete what has this owner.
func (u User) CanChange(ownerID int64) bool {
	return u.IsAdmin() || u.Role == Member && u.ID == ownerID
}

type userKey struct{}

// WithUser says on whose behalf work under the returned context is done.
func WithUser(ctx context.Context, u User) context.Context {
	return context.WithValue(ctx, userKey{}, u)
}

// UserFrom gives the context's user, or a stranger.
func UserFrom(ctx context.Context) User {
	u, _ := ctx.Value(userKey{}).(User)
	return u
}
