package db

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/fault"
)

// RunQuery picks and orders runs. A zero field does not filter.
type RunQuery struct {
	// Search is words that must each be the run's number, or occur in its name, dataset, kind,
	// question, outcome, predictors, tags, description or owner's name.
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
	where, err := s.filters(ctx, &q)
	if err != nil {
		return List[RunSummary]{}, err
	}
	if q.After != 0 {
		last := `(SELECT ` + key + ` FROM runs WHERE id = ?)`
		where.add(fmt.Sprintf(`%[1]s %[2]s= %[3]s AND (%[1]s %[2]s %[3]s OR id %[2]s ?)`, key, beyond, last), q.After, q.After, q.After)
	}
	order := fmt.Sprintf(`ORDER BY %[1]s %[2]s, id %[2]s`, key, direction)
	// The ids come from the index alone, and only one page of rows is read.
	items, err := all(ctx, s.reader, scanSummary,
		fmt.Sprintf(`%[1]s WHERE id IN (SELECT id FROM runs INDEXED BY runs_by_%[2]s WHERE %[3]s %[4]s LIMIT %[5]d) %[4]s`,
			selectSummary(ctx), index, strings.Join(where.conditions, " AND "), order, q.length()+1),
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

func (s *Store) filters(ctx context.Context, q *RunQuery) (*filters, error) {
	f := &filters{}
	addIfSet(f, `kind = ?`, q.Kind)
	addIfSet(f, `status = ?`, q.Status)
	if err := s.addDataset(ctx, f, q.DatasetID); err != nil {
		return nil, err
	}
	addIfSet(f, `project_id = ?`, q.ProjectID)
	addIfSet(f, `owner_id = ?`, q.OwnerID)
	if q.Starred {
		// The plus keeps SQLite on the index of the order, with the stars as a filter.
		f.add(`EXISTS (SELECT 1 FROM stars WHERE user_id = ? AND run_id = +runs.id)`, UserFrom(ctx).ID)
	}
	if q.Tag != "" {
		f.add(`instr(search, ?)`, []byte("\n"+strings.ToLower(oneLine(q.Tag))+"\n"))
	}
	for _, word := range searchWords(q.Search) {
		if err := s.addWord(ctx, f, word); err != nil {
			return nil, err
		}
	}
	f.add(`deleted_at IS NULL AND ` + visible(ctx, "project_id"))
	return f, nil
}

// addDataset keeps the runs that use a dataset. Most datasets are nobody's second table, and stay on their index.
func (s *Store) addDataset(ctx context.Context, f *filters, id int64) error {
	if id == 0 {
		return nil
	}
	ids, err := one(ctx, s.reader, scanValue[string], `SELECT ifnull(group_concat(run_id), '') FROM `+secondTables+`
		WHERE version_id IN (SELECT id FROM versions WHERE dataset_id = ?)`, id)
	if ids == "" {
		f.add(`dataset_id = ?`, id)
	} else {
		f.add(`(dataset_id = ? OR id IN (`+ids+`))`, id)
	}
	return err
}

// runNumber matches the ways in which people write one: "run 12", "#12".
var runNumber = regexp.MustCompile(`(^|\s)(?:run\s+#?|#)(\d+)\b`)

// searchWords splits a search. It writes a run's number as #12.
func searchWords(search string) []string {
	words := strings.Fields(runNumber.ReplaceAllString(strings.ToLower(search), "$1#$2"))
	return words[:min(len(words), mostSearchWords)]
}

// addWord finds a word in a run's own text, or in what the run refers to. Those are looked up first,
// so that a word which is in none of them costs the scan of the index nothing more.
func (s *Store) addWord(ctx context.Context, f *filters, word string) error {
	ways, args := []string{`instr(search, ?)`}, []any{[]byte(word)}
	if id, err := strconv.ParseInt(strings.TrimPrefix(word, "#"), 10, 64); err == nil {
		ways, args = append(ways, `+id = ?`), append(args, id)
	}
	for _, kind := range analytics.Kinds() {
		if strings.Contains(strings.ToLower(kind.Question), word) {
			ways, args = append(ways, `+kind = ?`), append(args, kind.Name)
		}
	}
	for _, other := range []struct{ find, way string }{
		{`SELECT id FROM users WHERE instr(folded_name, ?)`, `+owner_id IN (%s)`},
		{`SELECT id FROM predictor_lists WHERE instr(words, ?)`, `EXISTS (SELECT 1 FROM run_predictors WHERE run_id = +runs.id AND +list_id IN (%s))`},
	} {
		ids, err := one(ctx, s.reader, scanValue[string], `SELECT ifnull(group_concat(id), '') FROM (`+other.find+`)`, word)
		if err != nil {
			return err
		}
		if ids != "" {
			ways = append(ways, fmt.Sprintf(other.way, ids))
		}
	}
	f.add("("+strings.Join(ways, " OR ")+")", args...)
	return nil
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
