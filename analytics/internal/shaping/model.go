package shaping

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/compute"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

const (
	replayFile    = "shape.json"
	replayVersion = 1
)

// Model predicts from raw rows, by replaying the row-wise steps that its inner model's columns depend on.
type Model struct {
	analysis.Model
	Replay Replay
}

// Replay is what a bundle keeps of the steps.
type Replay struct {
	Version  int           `json:"version"`
	Fields   []table.Field `json:"fields"`
	Optional []string      `json:"optional,omitempty"`
	Steps    []RowStep     `json:"steps"`
	// NewRows says what new rows must look like, where they cannot be the raw table's.
	NewRows string `json:"new_rows,omitempty"`
}

// Wrap makes a model of the shaped table predict from the lineage's inputs. outcome names the shaped
// table's columns that the model predicts.
func (l *Lineage) Wrap(inner analysis.Model, outcome []string) *Model {
	info := inner.Info()
	var all, essential []string
	for _, field := range info.Fields {
		if all = append(all, field.Name); !slices.Contains(info.Optional, field.Name) {
			essential = append(essential, field.Name)
		}
	}
	used := map[[2]int]bool{}
	use := func(link, assignment int) { used[[2]int{link, assignment}] = true }
	wanted, required, unknown := l.trace(len(l.Links), all, use), l.sources(essential...), l.sources(outcome...)

	filters := map[int]RowStep{}
	for i, step := range l.Links {
		if step.Where == nil {
			continue
		}
		reads := slices.Sorted(maps.Keys(l.trace(i, step.Where.Columns(), func(int, int) {})))
		needs := slices.DeleteFunc(reads, func(name string) bool { return required[name] })
		if !slices.ContainsFunc(needs, func(name string) bool { return unknown[name] }) { // new rows have no outcome
			maps.Copy(wanted, l.trace(i, step.Where.Columns(), use))
			filters[i] = RowStep{Where: step.Where, Needs: needs}
		}
	}

	m := &Model{Model: inner, Replay: Replay{Version: replayVersion, NewRows: l.describeRows(required)}}
	for i, step := range l.Links {
		kept := filters[i]
		for k, a := range step.Assign {
			if used[[2]int{i, k}] {
				kept.Assign = append(kept.Assign, a)
			}
		}
		if kept.Where != nil || kept.Assign != nil {
			m.Replay.Steps = append(m.Replay.Steps, kept)
		}
	}
	for _, in := range l.allInputs() {
		if name := in.field.Name; wanted[name] {
			if m.Replay.Fields = append(m.Replay.Fields, m.fieldFor(in, info)); !required[name] {
				m.Replay.Optional = append(m.Replay.Optional, name)
			}
		}
	}
	return m
}

// fieldFor prefers the inner model's own field for a column that no step changes, since that describes the
// rows that were learned from, in the type that they were given.
func (m *Model) fieldFor(in *input, inner analysis.ModelInfo) table.Field {
	name := in.field.Name
	for _, step := range m.Replay.Steps {
		if step.Where != nil && slices.Contains(step.Where.Columns(), name) ||
			slices.ContainsFunc(step.Assign, func(a Assignment) bool { return slices.Contains(a.As.Columns(), name) }) {
			return in.describe()
		}
	}
	if j := slices.IndexFunc(inner.Fields, func(f table.Field) bool { return f.Name == name }); j >= 0 {
		return inner.Fields[j]
	}
	return in.describe()
}

func (l *Lineage) describeRows(required map[string]bool) string {
	needed := func(inputs []*input) (names []string) {
		for _, in := range inputs {
			if required[in.field.Name] {
				names = append(names, in.field.Name)
			}
		}
		return names
	}
	var sentences []string
	if names := needed(l.Inputs); l.Restarted != "" && names != nil {
		sentences = append(sentences, fmt.Sprintf("%s, and have %s.", l.Restarted, report.List(names, 12)))
	}
	for _, step := range l.Links {
		if names := needed(step.Brought); names != nil {
			sentences = append(sentences, fmt.Sprintf("The model does not keep %q, so new rows must bring its %s with them.", step.From, report.List(names, 12)))
		}
	}
	return strings.Join(sentences, " ")
}

// Leaks warns of each predictor that was computed from the outcome.
func (l *Lineage) Leaks(predictors []table.Field, outcome []string) []report.Note {
	if len(outcome) != 1 {
		return nil
	}
	// An outcome that is made from several columns may rightly share one with a predictor.
	raw := slices.Collect(maps.Keys(l.sources(outcome...)))
	if len(raw) != 1 {
		return nil
	}
	var notes []report.Note
	for _, field := range predictors {
		if name := field.Name; name != outcome[0] && l.sources(name)[raw[0]] {
			notes = append(notes, report.Notef("leak", name,
				"The predictor %q and the outcome both come from %q, so the scores flatter the model, and new rows would need the outcome. Leave %[1]q out of the formula.", name, raw[0]).Warn())
		}
	}
	return notes
}

// Info implements [analysis.Model].
func (m *Model) Info() analysis.ModelInfo {
	info := m.Model.Info()
	info.Fields, info.Optional, info.NewRows = m.Replay.Fields, m.Replay.Optional, m.Replay.NewRows
	return info
}

// Shape takes raw rows to the inner model's columns. The notes are on rows that a filter left out of
// training, and are nil if there are none.
func (m *Model) Shape(ctx context.Context, rows *table.Table) (shaped *table.Table, notes []string, err error) {
	raw := byName(rows)
	source := compute.Source{Rows: rows.Rows(), Columns: maps.Clone(raw), Cancelled: ctx.Err}
	for _, step := range m.Replay.Steps {
		if step.Where != nil {
			if notes, err = step.noteFiltered(source, raw, notes); err != nil {
				return nil, nil, err
			}
		}
		made := make(map[string]*table.Column, len(step.Assign))
		for _, a := range step.Assign {
			result, err := compute.Evaluate(a.As.Expr, source)
			if err != nil {
				return nil, nil, err
			}
			made[a.Column] = renamed(result.Column, a.Column)
		}
		maps.Copy(source.Columns, made)
	}
	shaped = &table.Table{}
	for _, field := range m.Model.Info().Fields {
		c, err := conform(source.Columns[field.Name], field)
		if err != nil {
			return nil, nil, err
		}
		shaped.Columns = append(shaped.Columns, c)
	}
	if len(shaped.Columns) == 0 { // a table without columns would lose its number of rows
		shaped = rows
	}
	return shaped, notes, nil
}

func (step RowStep) noteFiltered(source compute.Source, raw map[string]*table.Column, notes []string) ([]string, error) {
	flags, _, err := compute.Condition(step.Where.Expr, source)
	sentence := fmt.Sprintf("The model learned only from rows where %.200s, and this is not one.", step.Where)
	for row, flag := range flags {
		if flag == 1 || slices.ContainsFunc(step.Needs, func(name string) bool { return raw[name].Missing(row) }) {
			continue
		}
		if notes == nil {
			notes = make([]string, len(flags))
		}
		notes[row] = strings.TrimSpace(notes[row] + " " + sentence)
	}
	return notes, err
}

// conform gives a column the type and the leading levels that a model expects of it.
func conform(c *table.Column, field table.Field) (*table.Column, error) {
	if field.Type == table.Category || field.Type == table.Text {
		c = compute.WithLevels(c.AsCategory(), field.Levels)
		c.Type = field.Type
		return c, nil
	}
	retyped, _, err := (&table.Table{Columns: []*table.Column{c}}).Apply(map[string]table.Override{c.Name: {Type: field.Type}})
	if err != nil {
		return nil, err
	}
	return retyped.Columns[0], nil
}

// Predict implements [analysis.Model].
func (m *Model) Predict(ctx context.Context, rows *table.Table, options analysis.PredictOptions) (*table.Table, error) {
	shaped, notes, err := m.Shape(ctx, rows)
	if err != nil {
		return nil, err
	}
	answer, err := m.Model.Predict(ctx, shaped, options)
	if err != nil || notes == nil {
		return answer, err
	}
	if own, err := answer.Column("note"); err == nil {
		for row := range notes {
			notes[row] = strings.TrimSpace(notes[row] + " " + own.Label(row))
		}
	}
	note := table.NewLabels("note", notes)
	note.Type = table.Text
	return &table.Table{Columns: append(others(answer, []string{"note"}), note)}, nil
}

// Save implements [analysis.Model].
func (m *Model) Save() (analysis.Files, error) {
	files, err := m.Model.Save()
	if err != nil {
		return nil, err
	}
	files[replayFile], err = json.Marshal(m.Replay)
	return files, err
}

// Load gives inner the steps that were saved with it, if there are any.
func Load(files fs.FS, inner analysis.Model) (analysis.Model, error) {
	saved, err := fs.ReadFile(files, replayFile)
	if errors.Is(err, fs.ErrNotExist) {
		return inner, nil
	} else if err != nil {
		return nil, err
	}
	m := &Model{Model: inner}
	if json.Unmarshal(saved, &m.Replay) != nil || !m.consistent() {
		return nil, learn.ErrDamaged
	}
	return m, nil
}

// consistent reports whether every column is known before it is read.
func (m *Model) consistent() bool {
	known := map[string]bool{}
	unknown := func(name string) bool { return !known[name] }
	for _, field := range m.Replay.Fields {
		if known[field.Name] || !slices.Contains([]table.Type{table.Number, table.Category, table.Date, table.Text}, field.Type) {
			return false
		}
		known[field.Name] = true
	}
	if slices.ContainsFunc(m.Replay.Steps, func(step RowStep) bool { return slices.ContainsFunc(step.Needs, unknown) }) {
		return false
	}
	for _, step := range m.Replay.Steps {
		if step.Where != nil && slices.ContainsFunc(step.Where.Columns(), unknown) ||
			slices.ContainsFunc(step.Assign, func(a Assignment) bool { return a.As.Expr == nil || slices.ContainsFunc(a.As.Columns(), unknown) }) {
			return false
		}
		for _, a := range step.Assign {
			known[a.Column] = true
		}
	}
	return m.Replay.Version == replayVersion && !slices.ContainsFunc(m.Model.Info().Fields, func(f table.Field) bool { return unknown(f.Name) })
}
