package db

import (
	"context"
	"fmt"
	"slices"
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
	key, index, err := q.sortKey()
	if err != nil {
		return List[RunSummary]{}, err
	}
	direction, beyond := "DESC", "<"
	if q.Ascending {
		direction, beyond = "ASC", ">"
	}
	where := q.filters()
	if q.After != 0 {
		last := `(SELECT ` + key + ` FROM runs WHERE id = ?)`
		where.add(fmt.Sprintf(`%[1]s %[2]s= %[3]s AND (%[1]s %[2]s %[3]s OR id %[2]s ?)`, key, beyond, last), q.After, q.After, q.After)
	}
	order := fmt.Sprintf(`ORDER BY %[1]s %[2]s, id %[2]s`, key, direction)
	// The ids come from the index alone, and only one page of rows is read.
	items, err := all(ctx, s.reader, scanSummary,
		fmt.Sprintf(`%[1]s WHERE id IN (SELECT id FROM runs INDEXED BY runs_by_%[2]s WHERE %[3]s %[4]s LIMIT %[5]d) %[4]s`,
			selectSummary, index, strings.Join(where.conditions, " AND "), order, q.length()+1),
		where.args...)
	return paged(items, q.Page, func(r RunSummary) int64 { return r.ID }), err
}

// sortKey gives the expression to sort by, and the last part of its index's name.
func (q *RunQuery) sortKey() (key, index string, err error) {
	switch q.Sort {
	case "", "created":
		return "id", "created", nil
	case "name":
		return "name COLLATE NOCASE", "name", nil
	case "kind", "seconds":
		return q.Sort, q.Sort, nil
	case "rows":
		return "n_rows", "rows", nil
	case "score":
		if q.Ascending {
			return "ifnull(score, 9e999)", "score_up", nil
		}
		return "ifnull(score, -9e999)", "score_down", nil
	}
	return "", "", fault.Invalidf("Runs cannot be sorted by %q. Choose created, name, kind, score, rows or seconds.", q.Sort)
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
	addIfSet(f, `kind = ?`, q.Kind)
	addIfSet(f, `status = ?`, q.Status)
	addIfSet(f, `dataset_id = ?`, q.DatasetID)
	addIfSet(f, `project_id = ?`, q.ProjectID)
	addIfSet(f, `owner_id = ?`, q.OwnerID)
	addIfSet(f, `starred = ?`, q.Starred)
	wanted := strings.Fields(strings.ToLower(q.Search))
	wanted = wanted[:min(len(wanted), mostSearchWords)]
	if q.Tag != "" {
		wanted = append(wanted, "\n"+strings.ToLower(oneLine(q.Tag))+"\n")
	}
	for _, text := range wanted {
		f.add(`instr(search, ?)`, []byte(text))
	}
	f.add(`deleted_at IS NULL`)
	return f
}

// indexRuns rewrites the text that finds the runs. SQLite folds only ASCII, so Go does it.
func (t *tx) indexRuns(where string, id int64) {
	type entry struct {
		id          int64
		words, tags string
	}
	if t.err != nil {
		return
	}
	entries, err := all(t.ctx, t, func(scan scanner) (e entry, err error) {
		err = scan(&e.id, &e.words, &e.tags)
		return e, err
	}, `SELECT r.id, concat_ws(' ', r.name, r.dataset_name, r.kind, r.outcome, x.description),
			(SELECT ifnull(group_concat(tag, char(10)), '') FROM run_tags WHERE run_id = r.id)
		FROM runs r JOIN run_details x ON x.run_id = r.id WHERE `+where, id)
	t.fail(err)
	for _, e := range entries {
		search := distinctWords(strings.ToLower(e.words)) + "\n" + e.tags + "\n"
		t.exec(`UPDATE runs SET search = ? WHERE id = ?`, []byte(search), e.id)
	}
}

// distinctWords keeps the indexes small: a run's name usually repeats its dataset and its outcome.
func distinctWords(text string) string {
	words := strings.Fields(text)
	slices.Sort(words)
	return strings.Join(slices.Compact(words), " ")
}
