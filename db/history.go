package db

import (
	"context"
	"fmt"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
)

// RunQuery picks and orders runs. A zero field does not filter.
type RunQuery struct {
	// Search is words that must all occur in the name, dataset, kind, outcome, tags or description.
	Search    string
	Kind      string
	Status    Status
	Tag       string
	DatasetID int64
	ProjectID int64
	OwnerID   int64
	Starred   bool
	// Sort is created (the default), name, kind, score, rows or seconds.
	Sort      string
	Ascending bool
	Page
}

const mostSearchWords = 8

// Runs lists the runs that are not deleted.
func (s *Store) Runs(ctx context.Context, q RunQuery) (List[RunSummary], error) {
	key, err := q.sortKey()
	if err != nil {
		return List[RunSummary]{}, err
	}
	direction, beyond := "DESC", "<"
	if q.Ascending {
		direction, beyond = "ASC", ">"
	}
	where := q.filters()
	if q.After != 0 {
		where.add(fmt.Sprintf(`(%[1]s, id) %[2]s (SELECT %[1]s, id FROM runs WHERE id = ?)`, key, beyond), q.After)
	}
	order := fmt.Sprintf(`ORDER BY %[1]s %[2]s, id %[2]s`, key, direction)
	// Picking the ids first keeps the owner and the tags from being looked up for every match.
	items, err := all(ctx, s.reader, scanSummary,
		fmt.Sprintf(`%s WHERE id IN (SELECT id FROM runs WHERE %s %s LIMIT %d) %[3]s`,
			selectSummary, strings.Join(where.conditions, " AND "), order, q.length()+1),
		where.args...)
	return paged(items, q.Page, func(r RunSummary) int64 { return r.ID }), err
}

// sortKey gives an expression that has an index.
func (q *RunQuery) sortKey() (string, error) {
	switch q.Sort {
	case "", "created":
		return "id", nil
	case "name":
		return "name COLLATE NOCASE", nil
	case "kind", "seconds":
		return q.Sort, nil
	case "rows":
		return "n_rows", nil
	case "score":
		if q.Ascending {
			return "ifnull(score, 9e999)", nil
		}
		return "ifnull(score, -9e999)", nil
	}
	return "", fault.Invalidf("Runs cannot be sorted by %q. Choose created, name, kind, score, rows or seconds.", q.Sort)
}

type filters struct {
	conditions []string
	args       []any
}

func (f *filters) add(condition string, args ...any) {
	f.conditions = append(f.conditions, condition)
	f.args = append(f.args, args...)
}

func addIfSet[T comparable](f *filters, condition string, value T) {
	if value != *new(T) {
		f.add(condition, value)
	}
}

func (q *RunQuery) filters() *filters {
	f := &filters{}
	words := strings.Fields(strings.ToLower(q.Search))
	for _, word := range words[:min(len(words), mostSearchWords)] {
		f.add(`instr(search, ?)`, word)
	}
	f.add(`deleted_at IS NULL`)
	addIfSet(f, `kind = ?`, q.Kind)
	addIfSet(f, `status = ?`, q.Status)
	addIfSet(f, `id IN (SELECT run_id FROM run_tags WHERE tag = ?)`, strings.ToLower(q.Tag))
	addIfSet(f, `dataset_id = ?`, q.DatasetID)
	addIfSet(f, `project_id = ?`, q.ProjectID)
	addIfSet(f, `owner_id = ?`, q.OwnerID)
	addIfSet(f, `starred = ?`, q.Starred)
	return f
}

// indexRuns rewrites the words that find the runs. SQLite folds only ASCII, so Go does it.
func (t *tx) indexRuns(where string, id int64) {
	type entry struct {
		id    int64
		words string
	}
	if t.err != nil {
		return
	}
	entries, err := all(t.ctx, t, func(scan scanner) (e entry, err error) {
		err = scan(&e.id, &e.words)
		return e, err
	}, `SELECT r.id, concat_ws(' ', r.name, r.dataset_name, r.kind, r.outcome,
			(SELECT group_concat(tag, ' ') FROM run_tags WHERE run_id = r.id), x.description)
		FROM runs r JOIN run_details x ON x.run_id = r.id WHERE `+where, id)
	t.fail(err)
	for _, e := range entries {
		t.exec(`UPDATE runs SET search = ? WHERE id = ?`, strings.ToLower(e.words), e.id)
	}
}
