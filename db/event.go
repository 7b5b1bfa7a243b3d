package db

import (
	"context"
	"fmt"
	"time"
)

// Action is the kind of an entry in the activity log.
type Action string

// The actions.
const (
	Shared        Action = "share"    // a link was made or revoked
	Downloaded    Action = "download" // a file left the server
	Deleted       Action = "delete"   // something was deleted or brought back
	ChangedAccess Action = "access"   // who may see or do something changed
)

// Event is an entry in the activity log. It names things in words, so that it outlasts them.
type Event struct {
	ID     int64     `json:"id"`
	At     time.Time `json:"at"`
	UserID int64     `json:"user,omitempty" doc:"Absent for the server itself, the command line, and a server without accounts."`
	User   string    `json:"user_name,omitempty"`
	Action Action    `json:"action" enum:"share,download,delete,access"`
	Text   string    `json:"text"`
}

// EventQuery picks entries of the log, which come newest first. A zero field does not filter.
type EventQuery struct {
	Action Action
	UserID int64
	Page
}

// Events lists the activity log.
func (s *Store) Events(ctx context.Context, q EventQuery) (List[Event], error) {
	items, err := all(ctx, s.reader, func(scan scanner) (e Event, err error) {
		err = scan(&e.ID, moment{&e.At}, &e.UserID, &e.User, &e.Action, &e.Text)
		return e, err
	}, `SELECT e.id, e.at, ifnull(e.user_id, 0), ifnull(u.name, ''), e.action, e.text FROM events e LEFT JOIN users u ON u.id = e.user_id
		WHERE (?1 = 0 OR e.id < ?1) AND ?2 IN ('', e.action) AND ?3 IN (0, e.user_id) ORDER BY e.id DESC LIMIT ?4`,
		q.After, q.Action, q.UserID, q.length()+1)
	return paged(items, q.Page, func(e Event) int64 { return e.ID }), err
}

// Record logs something that the context's user did outside the database.
func (s *Store) Record(ctx context.Context, action Action, text string) error {
	return s.write(ctx, func(t *tx) { t.record(action, "%s", text) })
}

// record logs a change in the transaction that makes it.
func (t *tx) record(action Action, format string, args ...any) {
	t.exec(`INSERT INTO events (at, user_id, action, text) VALUES (?, ?, ?, ?)`, now(), ref(UserFrom(t.ctx).ID), action, fmt.Sprintf(format, args...))
}

// describe names a row for the log: run 3 (Churn).
func (t *tx) describe(noun Noun, id int64) string {
	return fmt.Sprintf("%s %d (%s)", noun, id, t.text(`SELECT name FROM `+noun.table()+` WHERE id = ?`, id))
}
