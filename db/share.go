package db

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"time"

	"github.com/foldwise/foldwise/analytics/fault"
)

// Share is a link that opens one run, or a comparison of several, to anyone who has it.
type Share struct {
	ID      int64   `json:"id"`
	Token   string  `json:"-"`
	RunIDs  []int64 `json:"runs"`
	OwnerID int64   `json:"owner,omitempty"`
	Owner   string  `json:"owner_name,omitempty"`
	Ranking
	CreatedAt time.Time `json:"created_at"`
	ExpiresAt time.Time `json:"expires_at,omitzero"` // zero if it lasts until it is revoked
}

// Ranking is how the sender of a comparison had it ranked. The link's holder cannot change it.
type Ranking struct {
	Metric     string `json:"metric,omitempty" doc:"What a comparison is ranked by. By default the runs' own metric."`
	EveryModel bool   `json:"every_model,omitempty" doc:"Whether a comparison has all of each run's models."`
}

// ErrNoShare answers alike for a link that is wrong, expired or revoked.
var ErrNoShare = fault.New(fault.NotFound, "This link has expired or was revoked. Ask whoever sent it for a new one.")

const selectShare = `SELECT id, token, (SELECT json_group_array(run_id ORDER BY position) FROM share_runs WHERE share_id = id),
	ifnull(owner_id, 0), ifnull((SELECT name FROM users WHERE id = owner_id), ''), metric, every_model, created_at, expires_at FROM shares `

func scanShare(scan scanner) (s Share, err error) {
	err = scan(&s.ID, &s.Token, decoded{&s.RunIDs}, &s.OwnerID, &s.Owner, &s.Metric, &s.EveryModel, moment{&s.CreatedAt}, moment{&s.ExpiresAt})
	return s, err
}

// AddShare stores a share under a new token.
func (s *Store) AddShare(ctx context.Context, share Share) (*Share, error) {
	expires := sql.NullInt64{Int64: share.ExpiresAt.UnixMilli(), Valid: !share.ExpiresAt.IsZero()}
	err := s.write(ctx, func(t *tx) {
		share.ID = t.insert(`INSERT INTO shares (token, owner_id, metric, every_model, created_at, expires_at) VALUES (?, ?, ?, ?, ?, ?)`,
			rand.Text(), t.owner(share.OwnerID), share.Metric, share.EveryModel, now(), expires)
		for position, runID := range share.RunIDs {
			t.exec(`INSERT INTO share_runs (share_id, position, run_id) VALUES (?, ?, ?)`, share.ID, position, runID)
		}
		t.record(Shared, "Made %s", t.describeShare(share.ID))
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

// Shares lists the links that have not expired, newest first: those to one run, or for 0 to any. It
// gives a user the links that they made and the links to their runs. An admin gets them all.
func (s *Store) Shares(ctx context.Context, runID int64) ([]Share, error) {
	user := UserFrom(ctx)
	return all(ctx, s.reader, scanShare, selectShare+`WHERE (expires_at IS NULL OR expires_at > ?1)
		AND (?2 = 0 OR id IN (SELECT share_id FROM share_runs WHERE run_id = ?2))
		AND (?3 OR owner_id = ?4 OR EXISTS (SELECT 1 FROM share_runs x JOIN runs r ON r.id = x.run_id
			WHERE x.share_id = shares.id AND r.owner_id = ?4 AND `+visible(ctx, "r.project_id")+`))
		ORDER BY id DESC`, now(), runID, user.IsAdmin(), user.ID)
}

// DeleteShare revokes a share.
func (s *Store) DeleteShare(ctx context.Context, id int64) error {
	return s.write(ctx, func(t *tx) { t.revokeShares(`id = ?`, id) })
}

func (t *tx) revokeShares(where string, id int64) {
	ids, err := all(t.ctx, t, scanValue[int64], `SELECT id FROM shares WHERE `+where, id)
	t.fail(err)
	for _, id := range ids {
		t.record(Shared, "Revoked %s", t.describeShare(id))
		t.exec(`DELETE FROM shares WHERE id = ?`, id)
	}
}

func (t *tx) describeShare(id int64) string {
	return fmt.Sprintf("link %d to %s", id, t.text(`SELECT ifnull(group_concat('run ' || r.id || ' (' || r.name || ')', ', ' ORDER BY x.position), 'no run')
		FROM share_runs x JOIN runs r ON r.id = x.run_id WHERE x.share_id = ?`, id))
}
