package db

import (
	"context"
	"database/sql"
	"errors"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"github.com/foldwise/foldwise/analytics/fault"
)

// User is a person with an account.
type User struct {
	ID          int64     `json:"id"`
	Name        string    `json:"name"`
	Role        Role      `json:"role" enum:"admin,member,viewer"`
	HasPassword bool      `json:"has_password" doc:"False for someone who signs in through OpenID Connect only."`
	CreatedAt   time.Time `json:"created_at,omitzero"`
}

// Account is what a new user is made of. One of Password and Subject is set.
type Account struct {
	Name     string
	Role     Role
	Password Password
	Subject  string // an OpenID issuer and subject
}

const selectUser = `SELECT id, name, role, password <> '', created_at FROM users WHERE removed_at IS NULL `

func scanUser(scan scanner) (u User, err error) {
	err = scan(&u.ID, &u.Name, &u.Role, &u.HasPassword, moment{&u.CreatedAt})
	return u, err
}

// FoldName gives the form in which names are compared.
func FoldName(name string) string { return strings.ToLower(norm.NFKC.String(strings.TrimSpace(name))) }

// AddUser makes an account. The first admin takes over what was stored with accounts off.
func (s *Store) AddUser(ctx context.Context, a Account) (*User, error) {
	var id int64
	if err := s.write(ctx, func(t *tx) { id = t.addUser(a) }); err != nil {
		return nil, err
	}
	return s.User(ctx, id)
}

func (t *tx) addUser(a Account) int64 {
	name, err := CleanName("name", a.Name)
	t.fail(err)
	t.record(ChangedAccess, "Made an account for %s, as %s", name, a.Role)
	// The provider vouches that this is the same person, so they get their account back.
	if id := t.number(`SELECT ifnull(max(id), 0) FROM users u WHERE oidc_subject = ? AND oidc_subject <> '' AND removed_at IS NOT NULL
		AND NOT EXISTS (SELECT 1 FROM users WHERE folded_name = u.folded_name AND removed_at IS NULL)`, a.Subject); id != 0 {
		t.exec(`UPDATE users SET removed_at = NULL, role = ? WHERE id = ?`, a.Role, id)
		t.settleRole(id, a.Role)
		return id
	}
	switch {
	case t.number(`SELECT count(*) FROM users WHERE folded_name = ? AND removed_at IS NULL`, FoldName(name)) > 0:
		t.fail(&fault.Error{Code: fault.Conflict, Field: "name", Message: "Someone has that name already. Choose another."})
	case t.number(`SELECT count(*) FROM users WHERE folded_name = ?`, FoldName(name)) > 0:
		t.fail(&fault.Error{Code: fault.Conflict, Field: "name", Message: "Someone who was removed had that name, and their work still carries it. Choose another."})
	}
	id := t.insert(`INSERT INTO users (name, folded_name, role, password, oidc_subject, created_at) VALUES (?, ?, ?, ?, ?, ?)`,
		name, FoldName(name), a.Role, a.Password.hash, a.Subject, now())
	t.settleRole(id, a.Role)
	return id
}

// settleRole does what follows from a user's having a role.
func (t *tx) settleRole(id int64, role Role) {
	if role == Viewer {
		t.revokeShares(`owner_id = ?`, id)
	}
	if role != Admin {
		t.exec(`DELETE FROM invitations WHERE issuer_id = ?`, id)
		return
	}
	t.exec(`DELETE FROM invitations WHERE purpose = ?`, Setup)
	for _, owned := range []string{"projects", "datasets", "runs", "comments", "shares"} {
		t.exec(`UPDATE `+owned+` SET owner_id = ? WHERE owner_id IS NULL`, id)
	}
	t.exec(`UPDATE OR REPLACE stars SET user_id = ? WHERE user_id = 0`, id)
}

func (t *tx) userName(id int64) string { return t.text(`SELECT name FROM users WHERE id = ?`, id) }

// owner gives the value of an owner_id. What the local user finishes storing just after accounts
// came on goes to the first admin too.
func (t *tx) owner(id int64) sql.NullInt64 {
	if id == 0 {
		id = t.number(`SELECT ifnull(min(id), 0) FROM users WHERE role = ? AND removed_at IS NULL`, Admin)
	}
	return ref(id)
}

// User finds a user.
func (s *Store) User(ctx context.Context, id int64) (*User, error) {
	return byID(ctx, s.reader, scanUser, "user", selectUser+`AND id = ?`, id)
}

// UserNamed finds a user by name, ignoring case.
func (s *Store) UserNamed(ctx context.Context, name string) (*User, error) {
	u, err := s.findUser(ctx, `AND folded_name = ?`, FoldName(name))
	if err == nil && !u.SignedIn() {
		return nil, fault.New(fault.NotFound, "There is no user named %q in %s. Check the name and --data-dir.", name, s.dir)
	}
	return &u, err
}

// UserOfSubject finds the user with an OpenID identity, or gives a stranger.
func (s *Store) UserOfSubject(ctx context.Context, subject string) (User, error) {
	return s.findUser(ctx, `AND oidc_subject = ? AND oidc_subject <> ''`, subject)
}

// SubjectWasRemoved reports whether an admin has removed a user with this OpenID identity.
func (s *Store) SubjectWasRemoved(ctx context.Context, subject string) (bool, error) {
	return one(ctx, s.reader, scanValue[bool], `SELECT EXISTS (SELECT 1 FROM users WHERE oidc_subject = ? AND removed_at IS NOT NULL)`, subject)
}

func (s *Store) findUser(ctx context.Context, condition string, args ...any) (User, error) {
	u, err := one(ctx, s.reader, scanUser, selectUser+condition, args...)
	if errors.Is(err, sql.ErrNoRows) {
		return User{}, nil
	}
	return u, err
}

// Users lists the users by name.
func (s *Store) Users(ctx context.Context) ([]User, error) {
	return all(ctx, s.reader, scanUser, selectUser+`ORDER BY folded_name`)
}

// Person is what any user may know of another.
type Person struct {
	ID   int64  `json:"id"`
	Name string `json:"name"`
}

// People lists the users' names.
func (s *Store) People(ctx context.Context) ([]Person, error) {
	return all(ctx, s.reader, func(scan scanner) (p Person, err error) {
		err = scan(&p.ID, &p.Name)
		return p, err
	}, `SELECT id, name FROM users WHERE removed_at IS NULL ORDER BY folded_name`)
}

// HasUsers reports whether any account was ever made.
func (s *Store) HasUsers(ctx context.Context) (bool, error) {
	return one(ctx, s.reader, scanValue[bool], `SELECT EXISTS (SELECT 1 FROM users)`)
}

// HasAdmin reports whether anyone can manage the server.
func (s *Store) HasAdmin(ctx context.Context) (bool, error) {
	u, err := s.findUser(ctx, `AND role = ? LIMIT 1`, Admin)
	return u.SignedIn(), err
}

// SetRole changes what a user may do.
func (s *Store) SetRole(ctx context.Context, id int64, role Role) error {
	return s.write(ctx, func(t *tx) {
		if role != Admin {
			t.keepAnAdmin(id)
		}
		if t.exec(`UPDATE users SET role = ?1 WHERE id = ?2 AND role <> ?1`, role, id) > 0 {
			t.record(ChangedAccess, "Changed the role of %s to %s", t.userName(id), role)
		}
		t.settleRole(id, role)
	})
}

// RemoveUser ends an account, with its sign-ins, tokens and links. Their work stays.
func (s *Store) RemoveUser(ctx context.Context, id int64) error {
	return s.write(ctx, func(t *tx) {
		t.keepAnAdmin(id)
		t.exec(`UPDATE users SET removed_at = ?, password = '' WHERE id = ?`, now(), id)
		t.exec(`DELETE FROM sign_ins WHERE user_id = ?`, id)
		t.exec(`DELETE FROM tokens WHERE user_id = ?`, id)
		t.exec(`DELETE FROM invitations WHERE ? IN (user_id, issuer_id)`, id)
		t.exec(`DELETE FROM project_members WHERE user_id = ?`, id)
		t.revokeShares(`owner_id = ?`, id)
		t.record(ChangedAccess, "Removed the account of %s", t.userName(id))
	})
}

func (t *tx) keepAnAdmin(leaving int64) {
	if t.number(`SELECT count(*) = 1 AND min(id) = ? FROM users WHERE role = ? AND removed_at IS NULL`, leaving, Admin) == 1 {
		t.fail(fault.New(fault.Conflict, "This is the only admin. Make someone else an admin first."))
	}
}
