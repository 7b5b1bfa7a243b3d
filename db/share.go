package db

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"time"

	"github.com/foldwise/foldwise/analytics/fault"
)

// Share is a link that opens one run, or a comparison of several, to anyone who has it.
type Share struct {
	ID        int64     `json:"id"`
	Token     string    `json:"-"`
	RunIDs    []int64   `json:"runs"`
	OwnerID   int64     `json:"owner,omitempty"`
	CreatedAt time.Time `json:"created_at"`
	ExpiresAt time.Time `json:"expires_at,omitzero"` // zero if it lasts until it is revoked
}

// ErrNoShare answers alike for a link that is wrong, expired or revoked.
var ErrNoShare = fault.New(fault.NotFound, "This link has expired or was revoked. Ask whoever sent it for a new one.")

const selectShare = `SELECT id, token, (SELECT json_group_array(run_id ORDER BY position) FROM share_runs WHERE share_id = id),
	ifnull(owner_id, 0), created_at, expires_at FROM shares `

func scanShare(scan scanner) (s Share, err error) {
	err = scan(&s.ID, &s.Token, decoded{&s.RunIDs}, &s.OwnerID, moment{&s.CreatedAt}, moment{&s.ExpiresAt})
	return s, err
}

// AddShare stores a share under a new token.
func (s *Store) AddShare(ctx context.Context, share Share) (*Share, error) {
	expires := sql.NullInt64{Int64: share.ExpiresAt.UnixMilli(), Valid: !share.ExpiresAt.IsZero()}
	err := s.write(ctx, func(t *tx) {
		share.ID = t.insert(`INSERT INTO shares (token, owner_id, created_at, expires_at) VALUES (?, ?, ?, ?)`,
			rand.Text(), t.owner(share.OwnerID), now(), expires)
		for position, runID := range share.RunIDs {
			t.exec(`INSERT INTO share_runs (share_id, position, run_id) VALUES (?, ?, ?)`, share.ID, position, runID)
		}
	})
	if err != nil {
		return nil, err
	}
	return s.Share(ctx, share.ID)
}

// Share finds a share.
func (s *Store) Share(ctx context.Context, id int64) (*Share, error) {
	return byID(ctx, s.reader, scanShare, "share link", selectShare+`WHERE id = ?`, id)
}

// ShareByToken finds the live share that a link names.
func (s *Store) ShareByToken(ctx context.Context, token string) (*Share, error) {
	share, err := one(ctx, s.reader, scanShare, selectShare+`WHERE token = ? AND (expires_at IS NULL OR expires_at > ?)`, token, now())
	if errors.Is(err, sql.ErrNoRows) {
		return nil, ErrNoShare
	}
	return &share, err
}

// Shares lists the live shares that show a run, newest first.
func (s *Store) Shares(ctx context.Context, runID int64) ([]Share, error) {
	return all(ctx, s.reader, scanShare, selectShare+`WHERE id IN (SELECT share_id FROM share_runs WHERE run_id = ?)
		AND (expires_at IS NULL OR expires_at > ?) ORDER BY id DESC`, runID, now())
}

// DeleteShare revokes a share.
func (s *Store) DeleteShare(ctx context.Context, id int64) error {
	return s.exec(ctx, `DELETE FROM shares WHERE id = ?`, id)
}
