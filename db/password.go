package db

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"database/sql"
	"encoding/base64"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/crypto/argon2"
	"golang.org/x/text/unicode/norm"

	"github.com/foldwise/foldwise/analytics/fault"
)

// ShortestPassword is the fewest characters in a password.
const ShortestPassword = 8

const longestPassword = 1024

// Password is a hashed password.
type Password struct{ hash string }

// cost is argon2id's parameters. They are stored with each hash, so they can be raised.
type cost struct {
	kibibytes, passes uint32
	lanes             uint8
}

// usualCost is from OWASP's Password Storage Cheat Sheet.
var usualCost = cost{kibibytes: 19 << 10, passes: 2, lanes: 1}

const costFormat = "m=%d,t=%d,p=%d"

// HashPassword checks a new password's length, and hashes it with argon2id (RFC 9106).
func (s *Store) HashPassword(typed string) (Password, error) {
	if n := utf8.RuneCountInString(typed); n < ShortestPassword || n > longestPassword {
		return Password{}, fault.Fieldf("password", "A password needs from %d to %d characters. A few unrelated words make a good one.", ShortestPassword, longestPassword)
	}
	salt := make([]byte, 16)
	rand.Read(salt)
	c, encode := usualCost, base64.RawStdEncoding.EncodeToString
	return Password{fmt.Sprintf("$argon2id$v=%d$"+costFormat+"$%s$%s",
		argon2.Version, c.kibibytes, c.passes, c.lanes, encode(salt), encode(s.derive(typed, salt, c)))}, nil
}

// derive hashes one password at a time, so that a burst of sign-ins cannot exhaust memory.
func (s *Store) derive(typed string, salt []byte, c cost) []byte {
	s.hashing.Lock()
	defer s.hashing.Unlock()
	return argon2.IDKey(norm.NFKC.Bytes([]byte(typed)), salt, c.passes, c.kibibytes, c.lanes, 32)
}

// matches takes as long for a missing hash as for a real one.
func (s *Store) matches(hash, typed string) bool {
	c := usualCost
	var salt, want []byte
	if parts := strings.Split(hash, "$"); len(parts) == 6 {
		if _, err := fmt.Sscanf(parts[3], costFormat, &c.kibibytes, &c.passes, &c.lanes); err != nil {
			return false
		}
		// A part that does not decode matches nothing.
		salt, _ = base64.RawStdEncoding.DecodeString(parts[4])
		want, _ = base64.RawStdEncoding.DecodeString(parts[5])
	}
	return subtle.ConstantTimeCompare(s.derive(typed, salt, c), want) == 1
}

// UserOfPassword finds the user with this name and password, or gives a stranger. Neither the
// answer nor its timing tells whether the name exists.
func (s *Store) UserOfPassword(ctx context.Context, name, typed string) (User, error) {
	hash, err := one(ctx, s.reader, scanValue[string], `SELECT password FROM users WHERE folded_name = ? AND removed_at IS NULL`, FoldName(name))
	if err != nil && !errors.Is(err, sql.ErrNoRows) {
		return User{}, err
	}
	if !s.matches(hash, typed) {
		return User{}, nil
	}
	return s.findUser(ctx, `AND folded_name = ? AND password = ?`, FoldName(name), hash)
}

// SetPassword changes a password, and ends the user's sign-ins and reset links.
func (s *Store) SetPassword(ctx context.Context, userID int64, p Password) error {
	return s.write(ctx, func(t *tx) { t.setPassword(userID, p) })
}

func (t *tx) setPassword(userID int64, p Password) {
	t.exec(`UPDATE users SET password = ? WHERE id = ?`, p.hash, userID)
	t.exec(`DELETE FROM sign_ins WHERE user_id = ?`, userID)
	t.exec(`DELETE FROM invitations WHERE user_id = ?`, userID)
}
