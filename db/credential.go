package db

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"time"

	"github.com/foldwise/foldwise/analytics/fault"
)

// SignInLife is how long a sign-in lasts.
const SignInLife = 30 * 24 * time.Hour

// Token describes an API token. The token itself is shown once, and not stored.
type Token struct {
	ID        int64     `json:"id"`
	Name      string    `json:"name"`
	Model     string    `json:"model,omitempty" doc:"If set, the token can only predict from this model in service."`
	CreatedAt time.Time `json:"created_at"`
}

// digest is what is stored of a secret. Secrets have 128 random bits, so a fast hash is enough.
func digest(secret string) []byte {
	sum := sha256.Sum256([]byte(secret))
	return sum[:]
}

// AddSignIn starts a sign-in, and gives the secret for its cookie.
func (s *Store) AddSignIn(ctx context.Context, userID int64) (string, error) {
	secret := rand.Text()
	return secret, s.exec(ctx, `INSERT INTO sign_ins (hash, user_id, expires_at) VALUES (?, ?, ?)`,
		digest(secret), userID, time.Now().Add(SignInLife).UnixMilli())
}

// UserOfSignIn finds whose live sign-in a secret is, or gives a stranger.
func (s *Store) UserOfSignIn(ctx context.Context, secret string) (User, error) {
	return s.findUser(ctx, `AND id = (SELECT user_id FROM sign_ins WHERE hash = ? AND expires_at > ?)`, digest(secret), now())
}

// DeleteSignIn ends a sign-in.
func (s *Store) DeleteSignIn(ctx context.Context, secret string) error {
	return s.exec(ctx, `DELETE FROM sign_ins WHERE hash = ?`, digest(secret))
}

// AddToken makes an API token, and gives its secret. model may limit it to predicting from one name.
func (s *Store) AddToken(ctx context.Context, userID int64, name, model string) (token Token, secret string, err error) {
	if name, err = CleanName("name", name); err != nil {
		return Token{}, "", err
	}
	token, secret = Token{Name: name, Model: model, CreatedAt: time.UnixMilli(now()).UTC()}, "fw_"+rand.Text()
	err = s.write(ctx, func(t *tx) {
		token.ID = t.insert(`INSERT INTO tokens (hash, user_id, name, model, created_at) VALUES (?, ?, ?, ?, ?)`,
			digest(secret), userID, name, model, token.CreatedAt.UnixMilli())
		t.record(ChangedAccess, "Made an API token (%s) for %s", name, t.userName(userID))
	})
	return token, secret, err
}

// UserOfToken finds whose token a secret is, or gives a stranger. predictsFrom is the model in service that the
// request predicts from, if that is all it does. A limited token is refused for anything else.
func (s *Store) UserOfToken(ctx context.Context, secret, predictsFrom string) (User, error) {
	user, err := s.findUser(ctx, `AND id = (SELECT user_id FROM tokens WHERE hash = ? AND (model = '' OR model = ? COLLATE NOCASE))`, digest(secret), predictsFrom)
	if err != nil || user.SignedIn() {
		return user, err
	}
	limits, err := all(ctx, s.reader, scanValue[string], `SELECT model FROM tokens WHERE hash = ?`, digest(secret))
	if len(limits) > 0 {
		err = fault.New(fault.Forbidden, "This token can only predict from the model %s. Use another token for anything else.", limits[0])
	}
	return User{}, err
}

// Tokens lists a user's tokens, newest first.
func (s *Store) Tokens(ctx context.Context, userID int64) ([]Token, error) {
	return all(ctx, s.reader, func(scan scanner) (t Token, err error) {
		err = scan(&t.ID, &t.Name, &t.Model, moment{&t.CreatedAt})
		return t, err
	}, `SELECT id, name, model, created_at FROM tokens WHERE user_id = ? ORDER BY id DESC`, userID)
}

// DeleteToken revokes one of a user's tokens.
func (s *Store) DeleteToken(ctx context.Context, userID, id int64) error {
	return s.write(ctx, func(t *tx) {
		if t.exec(`DELETE FROM tokens WHERE id = ? AND user_id = ?`, id, userID) == 0 {
			t.fail(errNoSuch("token", id))
		}
	})
}
