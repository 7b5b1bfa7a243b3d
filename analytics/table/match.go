package table

import (
	"context"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/infer"
	"github.com/foldwise/foldwise/analytics/table/internal/scan"
	"github.com/foldwise/foldwise/analytics/task"
)

// matcher reads an input's columns as a model's fields.
type matcher struct {
	names    []string
	hidden   []bool // the input's columns that have neither a name nor cells
	fields   []Field
	sources  []int // the input column of each field, or -1
	levels   []*levelIndex
	evidence []infer.Evidence // of each input column
	chosen   infer.Habits
	// valueLabels has an entry for each input column, or is nil.
	valueLabels []map[string]string
}

func newMatcher(names []string, fields []Field, optional []string, chosen *infer.Habits) (*matcher, error) {
	m := &matcher{
		names: names, hidden: make([]bool, len(names)), fields: fields, sources: findSources(names, fields),
		levels: make([]*levelIndex, len(fields)), evidence: make([]infer.Evidence, len(names)), chosen: *chosen,
	}
	var missing []string
	hint := ""
	for i, f := range fields {
		if m.sources[i] < 0 && !slices.Contains(optional, f.Name) {
			if missing = append(missing, cell.Quote(f.Name)); len(missing) == 1 {
				hint = m.nearest(f.Name)
			}
		}
	}
	if len(missing) > 0 {
		return nil, fault.Invalidf("The new rows lack %s that the model needs: %s.%s Add what is missing, with empty cells where a value is not known.",
			report.Count(len(missing), "column"), report.List(missing, 10), hint)
	}
	return m, nil
}

// findSources matches exact names first, then names that differ by case, spacing or punctuation.
func findSources(names []string, fields []Field) []int {
	exact, sources := make(map[string]int, len(names)), make([]int, len(fields))
	for j, name := range names {
		exact[name] = j + 1
	}
	for i, f := range fields {
		sources[i] = exact[f.Name] - 1
	}
	for _, fold := range []func(string) string{cell.Fold, cell.FoldName} {
		if !slices.Contains(sources, -1) {
			break
		}
		free := make(map[string]int)
		for j, name := range slices.Backward(names) {
			if !slices.Contains(sources, j) {
				free[fold(name)] = j + 1
			}
		}
		for i, f := range fields {
			if key := fold(f.Name); sources[i] < 0 {
				sources[i], free[key] = free[key]-1, 0
			}
		}
	}
	return sources
}

// nearest points at an unused column whose name is close to a missing one.
func (m *matcher) nearest(name string) string {
	var unused []string
	for j, other := range m.names {
		if !slices.Contains(m.sources, j) {
			unused = append(unused, other)
		}
	}
	return strings.Replace(fault.Suggest(name, unused), "Did you mean", "Is it called", 1)
}

func (m *matcher) hideBlank(b *scan.Batch, unnamed []bool) {
	for j, cells := range b.Columns {
		m.hidden[j] = unnamed[j] && (&draft{cells: cells}).blank()
	}
}

// weigh gathers evidence from every column, since any may show how the file writes numbers.
func (m *matcher) weigh(ctx context.Context, b *scan.Batch) error {
	return task.For(ctx, len(b.Columns), func(_, j int) error {
		if !m.evidence[j].Ample() {
			m.evidence[j].Weigh(b.Columns[j])
		}
		return nil
	})
}

func (m *matcher) unsettled() bool {
	return slices.ContainsFunc(m.sources, func(j int) bool { return j >= 0 && m.evidence[j].Unsettled() })
}

func (m *matcher) match(ctx context.Context, b *scan.Batch) (*NewRows, error) {
	habits := m.chosen
	rows := &NewRows{Input: &Table{}, Matched: &Table{Columns: make([]*Column, len(m.fields))}}
	for j, cells := range b.Columns {
		if habits.Learn(&m.evidence[j], m.evidence[j].Kind()); !m.hidden[j] {
			rows.Input.Columns = append(rows.Input.Columns, echo(m.names[j], m.forEcho(j, cells)))
		}
	}
	warnings := make([]map[int32]string, len(m.fields)) // by the code of a cell's text
	err := task.For(ctx, len(m.fields), func(_, i int) error {
		f, cells, evidence := m.fields[i], &scan.Column{Texts: []string{""}}, &infer.Evidence{}
		if j := m.sources[i]; j >= 0 {
			cells, evidence = b.Columns[j], &m.evidence[j]
		} else {
			cells.Codes = make([]int32, b.Rows)
		}
		if f.Type == Number || f.Type == Date {
			rows.Matched.Columns[i], warnings[i] = matchValues(f, cells, evidence, habits)
			return nil
		}
		if m.levels[i] == nil {
			m.levels[i] = newLevelIndex(f.Levels)
		}
		if j := m.sources[i]; j >= 0 && m.valueLabels != nil {
			cells = withLabels(cells, m.valueLabels[j], m.levels[i])
		}
		rows.Matched.Columns[i] = matchLabels(f, cells, m.levels[i])
		return nil
	})
	for i, byCode := range warnings {
		if len(byCode) > 0 {
			rows.addNotes(b.Columns[m.sources[i]].Codes, byCode)
		}
	}
	return rows, err
}

// forEcho gives an input column with its value labels, unless the model takes it as numbers.
func (m *matcher) forEcho(j int, cells *scan.Column) *scan.Column {
	if m.valueLabels == nil {
		return cells
	}
	if i := slices.Index(m.sources, j); i >= 0 && m.fields[i].Type == Number {
		return cells
	}
	return withLabels(cells, m.valueLabels[j], &levelIndex{})
}

func (r *NewRows) addNotes(codes []int32, byCode map[int32]string) {
	if r.Notes == nil {
		r.Notes = make([]string, len(codes))
	}
	for row, code := range codes {
		if warning := byCode[code]; warning != "" {
			r.Notes[row] = strings.TrimSpace(r.Notes[row] + " " + warning)
		}
	}
}
