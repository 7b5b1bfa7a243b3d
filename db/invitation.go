package db

import (
	"cmp"
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"time"

	"github.com/foldwise/foldwise/analytics/fault"
)

// Purpose is what a one-time link does.
type Purpose string

// The purposes.
const (
	Setup Purpose = "setup" // makes the first admin
	Join  Purpose = "join"  // makes an account
	Reset Purpose = "reset" // sets a user's password
)

// Invitation is a one-time link. Its secret is shown once, and not stored.
type Invitation struct {
	ID        int64     `json:"id"`
	Purpose   Purpose   `json:"purpose" enum:"setup,join,reset"`
	Role      Role      `json:"role" enum:"admin,member,viewer"`
	Note      string    `json:"note" doc:"Who it is for."`
	UserID    int64     `json:"user,omitempty" doc:"Whose password a reset sets."`
	IssuerID  int64     `json:"-"`
	ExpiresAt time.Time `json:"expires_at"`
}

const selectInvitation = `SELECT id, purpose, role, note, ifnull(user_id, 0), ifnull(issuer_id, 0), expires_at
	FROM invitations WHERE expires_at > ? `

func scanInvitation(scan scanner) (i Invitation, err error) {
	err = scan(&i.ID, &i.Purpose, &i.Role, &i.Note, &i.UserID, &i.IssuerID, moment{&i.ExpiresAt})
	return i, err
}

// AddInvitation stores a link, and gives its secret. A link for the first admin, or to reset a
// password, replaces any earlier one.
func (s *Store) AddInvitation(ctx context.Context, i *Invitation) (string, error) {
	life := 7 * 24 * time.Hour
	if i.Purpose != Join {
		life = 24 * time.Hour
	}
	i.ExpiresAt = time.Now().Add(life).UTC().Truncate(time.Millisecond)
	secret := rand.Text()
	return secret, s.write(ctx, func(t *tx) {
		if i.Purpose != Join {
			t.exec(`DELETE FROM invitations WHERE purpose = ? AND user_id IS ?`, i.Purpose, ref(i.UserID))
		}
		switch i.Purpose {
		case Join:
			t.record(ChangedAccess, "Made an invitation for %s, as %s", cmp.Or(i.Note, "someone"), i.Role)
		case Reset:
			t.record(ChangedAccess, "Made a link that sets the password of %s", t.userName(i.UserID))
		}
		i.ID = t.insert(`INSERT INTO invitations (hash, purpose, role, note, user_id, issuer_id, expires_at) VALUES (?, ?, ?, ?, ?, ?, ?)`,
			digest(secret), i.Purpose, i.Role, i.Note, ref(i.UserID), ref(i.IssuerID), i.ExpiresAt.UnixMilli())
	})
}

// Invitation finds the live link that has a secret.
func (s *Store) Invitation(ctx context.Context, secret string) (Invitation, error) {
	return findInvitation(ctx, s.reader, secret)
}

func findInvitation(ctx context.Context, q querier, secret string) (Invitation, error) {
	i, err := one(ctx, q, scanInvitation, selectInvitation+`AND hash = ?`, now(), digest(secret))
	if errors.Is(err, sql.ErrNoRows) {
		err = fault.New(fault.NotFound, "This link has been used, has expired or was revoked. Ask an admin for a new one.")
	}
	return i, err
}

// Invitations lists the live links, newest first.
func (s *Store) Invitations(ctx context.Context) ([]Invitation, error) {
	return all(ctx, s.reader, scanInvitation, selectInvitation+`ORDER BY id DESC`, now())
}

// DeleteInvitation revokes a link.
func (s *Store) DeleteInvitation(ctx context.Context, id int64) error {
	return s.write(ctx, func(t *tx) {
		if t.exec(`DELETE FROM invitations WHERE id = ?`, id) == 0 {
			t.fail(errNoSuch("invitation", id))
		}
	})
}

// AcceptInvitation uses up a link. It makes the account, with the link's role, or for a reset
// sets the password.
func (s *Store) AcceptInvitation(ctx context.Context, secret string, a Account) (*User, error) {
	var id int64
	err := s.write(ctx, func(t *tx) {
		i, err := findInvitation(ctx, t, secret)
		t.fail(err)
		t.exec(`DELETE FROM invitations WHERE id = ?`, i.ID)
		switch {
		case i.Purpose != Reset:
			a.Role = i.Role
			id = t.addUser(a)
		case a.Password == Password{}:
			t.fail(fault.Invalidf("This link sets a password. Open it again, and type one."))
		default:
			id = i.UserID
			t.setPassword(id, a.Password)
		}
	})
	if err != nil {
		return nil, err
	}
	return s.User(ctx, id)
}
