package db

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/foldwise/foldwise/analytics/fault"
)

type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

type scanner func(into ...any) error

// all reads every row of a query. The result is never nil, so that it is [] in JSON.
func all[T any](ctx context.Context, q querier, scan func(scanner) (T, error), query string, args ...any) ([]T, error) {
	rows, err := q.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, explainBusy(err)
	}
	defer rows.Close()
	items := []T{}
	for rows.Next() {
		item, err := scan(rows.Scan)
		if err != nil {
			return nil, err
		}
		items = append(items, item)
	}
	return items, explainBusy(rows.Err())
}

// one reads a query's first row, or returns sql.ErrNoRows.
func one[T any](ctx context.Context, q querier, scan func(scanner) (T, error), query string, args ...any) (item T, err error) {
	items, err := all(ctx, q, scan, query, args...)
	if err != nil {
		return item, err
	}
	if len(items) == 0 {
		return item, sql.ErrNoRows
	}
	return items[0], nil
}

// byID reads one thing, or tells the user that there is no such noun.
func byID[T any](ctx context.Context, q querier, scan func(scanner) (T, error), noun, query string, id int64) (*T, error) {
	item, err := one(ctx, q, scan, query, id)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, errNoSuch(noun, id)
	} else if err != nil {
		return nil, err
	}
	return &item, nil
}

func errNoSuch(noun string, id int64) error {
	return fault.New(fault.NotFound, "There is no %s %d. It may have been deleted.", noun, id)
}

func scanValue[T any](scan scanner) (value T, err error) {
	err = scan(&value)
	return value, err
}

// tx is a transaction that does nothing more after its first error, which then rolls it back.
type tx struct {
	*sql.Tx
	ctx context.Context
	err error
}

// exec runs a statement and gives the number of rows that it changed.
func (t *tx) exec(query string, args ...any) (changed int64) {
	if t.err != nil {
		return 0
	}
	var result sql.Result
	if result, t.err = t.ExecContext(t.ctx, query, args...); t.err == nil {
		changed, t.err = result.RowsAffected()
	}
	return changed
}

// number runs a statement that answers with one whole number.
func (t *tx) number(query string, args ...any) (n int64) {
	if t.err == nil {
		n, t.err = one(t.ctx, t, scanValue[int64], query, args...)
	}
	return n
}

// text runs a statement that answers with one text.
func (t *tx) text(query string, args ...any) (text string) {
	if t.err == nil {
		text, t.err = one(t.ctx, t, scanValue[string], query, args...)
	}
	return text
}

// insert adds a row and gives its id.
func (t *tx) insert(query string, args ...any) int64 { return t.number(query+" RETURNING id", args...) }

func (t *tx) fail(err error) {
	if t.err == nil {
		t.err = err
	}
}

// write runs body in a transaction of the one writer. If the disk is full, it gives up the reserve and
// runs body once more.
func (s *Store) write(ctx context.Context, body func(*tx)) error {
	err := s.transact(ctx, body)
	if outOfRoom(err) {
		s.spendReserve(ctx)
		err = s.transact(ctx, body)
	}
	return err
}

// writeNew is write for new work, which must leave the reserve alone.
func (s *Store) writeNew(ctx context.Context, body func(*tx)) error {
	if err := s.keepReserve(); err != nil {
		return err
	}
	return s.transact(ctx, body)
}

func (s *Store) transact(ctx context.Context, body func(*tx)) error {
	begun, err := s.writer.BeginTx(ctx, nil)
	if err != nil {
		return explain(err)
	}
	defer func() { _ = begun.Rollback() }() // after a commit it has nothing to do
	t := &tx{Tx: begun, ctx: ctx}
	if body(t); t.err != nil {
		return explain(t.err)
	}
	return explain(begun.Commit())
}

func (s *Store) exec(ctx context.Context, query string, args ...any) error {
	return s.write(ctx, func(t *tx) { t.exec(query, args...) })
}

// ref stores a reference, with 0 as NULL.
func ref(id int64) sql.NullInt64 { return sql.NullInt64{Int64: id, Valid: id != 0} }

func now() int64 { return time.Now().UnixMilli() }

// moment scans a stored time. NULL leaves it zero.
type moment struct{ *time.Time }

func (m moment) Scan(stored any) error {
	if millis, ok := stored.(int64); ok {
		*m.Time = time.UnixMilli(millis).UTC()
	}
	return nil
}

// decoded scans stored JSON.
type decoded struct{ into any }

func (d decoded) Scan(stored any) error {
	switch data := stored.(type) {
	case string:
		return json.Unmarshal([]byte(data), d.into)
	case []byte:
		return json.Unmarshal(data, d.into)
	}
	return fmt.Errorf("stored JSON is a %T", stored)
}
