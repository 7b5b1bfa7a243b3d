package db

import (
	"context"
	"time"
)

// Comment is what someone wrote about a run.
type Comment struct {
	ID        int64     `json:"id"`
	RunID     int64     `json:"run"`
	AuthorID  int64     `json:"author,omitempty"`
	Author    string    `json:"author_name,omitempty"`
	Text      string    `json:"text"`
	CreatedAt time.Time `json:"created_at"`
}

const selectComment = `SELECT c.id, c.run_id, ifnull(c.owner_id, 0), ifnull(u.name, ''), c.text, c.created_at
	FROM comments c LEFT JOIN users u ON u.id = c.owner_id `

func scanComment(scan scanner) (c Comment, err error) {
	err = scan(&c.ID, &c.RunID, &c.AuthorID, &c.Author, &c.Text, moment{&c.CreatedAt})
	return c, err
}

// AddComment stores a comment.
func (s *Store) AddComment(ctx context.Context, c Comment) (*Comment, error) {
	err := s.write(ctx, func(t *tx) {
		c.ID = t.insert(`INSERT INTO comments (run_id, owner_id, text, created_at) VALUES (?, ?, ?, ?)`,
			c.RunID, t.owner(c.AuthorID), c.Text, now())
	})
	if err != nil {
		return nil, err
	}
	return s.Comment(ctx, c.ID)
}

// Comment finds a comment.
func (s *Store) Comment(ctx context.Context, id int64) (*Comment, error) {
	return byID(ctx, s.reader, scanComment, "comment", selectComment+`JOIN runs r ON r.id = c.run_id WHERE c.id = ? AND `+runInView(ctx), id)
}

// Comments lists a run's comments, oldest first.
func (s *Store) Comments(ctx context.Context, runID int64) ([]Comment, error) {
	return all(ctx, s.reader, scanComment, selectComment+`WHERE c.run_id = ? ORDER BY c.id`, runID)
}

// DeleteComment deletes a comment.
func (s *Store) DeleteComment(ctx context.Context, id int64) error {
	return s.write(ctx, func(t *tx) {
		if runID := t.number(`SELECT ifnull((SELECT run_id FROM comments WHERE id = ?), 0)`, id); runID != 0 {
			t.record(Deleted, "Deleted a comment on %s", t.describe(ARun, runID))
			t.exec(`DELETE FROM comments WHERE id = ?`, id)
		}
	})
}
