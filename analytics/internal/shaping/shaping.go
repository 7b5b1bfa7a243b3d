// Package shaping applies the steps of package shape to a table, and replays the row-wise ones on the rows
// that a model is asked to predict.
//
// Every row-wise step is first written as expressions of the formula language, and then computed. The
// same expressions are saved with a model, so training rows and new rows cannot be treated differently.
package shaping

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/compute"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/shape"
	"github.com/foldwise/foldwise/analytics/table"
)

const (
	maxSteps     = 500
	maxNameBytes = 1000
)

// Shaped is a table after some steps.
type Shaped struct {
	Table   *table.Table
	Applied []shape.Applied
	Lineage *Lineage
}

// shaper applies one step to the table so far.
type shaper struct {
	*Shaped
	ctx     context.Context
	in      *analysis.Input
	step    shape.Step
	applied shape.Applied
}

var operations = map[shape.Kind]func(*shaper) error{
	shape.Filter: (*shaper).filter, shape.Distinct: (*shaper).distinct, shape.Sort: (*shaper).sort,
	shape.Derive: (*shaper).derive, shape.Rename: (*shaper).rename, shape.Drop: (*shaper).drop,
	shape.Missing: (*shaper).missing, shape.Recode: (*shaper).recode, shape.Split: (*shaper).split, shape.Scale: (*shaper).scale,
	shape.Summarise: (*shaper).summarise, shape.Join: (*shaper).join, shape.Append: (*shaper).appendRows,
	shape.Longer: (*shaper).longer, shape.Wider: (*shaper).wider,
}

// Apply takes in.Data through the steps. If one fails, the error names it, and the result holds what the
// steps before it made. The table may be left without rows: see [Shaped.RequireRows].
func Apply(ctx context.Context, steps []shape.Step, in *analysis.Input) (*Shaped, error) {
	out := &Shaped{Table: in.Data}
	var err error
	if out.Lineage, err = startLineage(in); err != nil {
		return out, err
	}
	if len(steps) > maxSteps {
		return out, &fault.Error{Code: fault.TooLarge, Field: "shape",
			Message: fmt.Sprintf("There are %s, over the limit of %d. Let one step work on several columns.", report.Count(len(steps), "shaping step"), maxSteps)}
	}
	for i, step := range steps {
		before := out.Table
		s := &shaper{Shaped: out, ctx: ctx, in: in, step: step, applied: shape.Applied{Sentence: step.Sentence(), RowsBefore: before.Rows()}}
		if err := s.apply(); err != nil {
			out.Table = before
			return out, inStep(i, step.Kind, err)
		}
		s.applied.RowsAfter, s.applied.Columns = out.Table.Rows(), len(out.Table.Columns)
		out.Applied = append(out.Applied, s.applied)
		out.Lineage.Sentences = append(out.Lineage.Sentences, s.applied.Sentence)
	}
	return out, nil
}

func (s *shaper) apply() error {
	if err := s.ctx.Err(); err != nil {
		return err
	}
	if err := s.step.Check(); err != nil {
		return err
	}
	if err := operations[s.step.Kind](s); err != nil {
		return err
	}
	return checkNames(s.Table.Names())
}

func inStep(i int, kind shape.Kind, err error) error {
	known, forUser := fault.As(err)
	if !forUser {
		return err
	}
	return &fault.Error{Code: known.Code, Field: fmt.Sprintf("shape[%d]", i), Message: fmt.Sprintf("Shaping step %d (%s): %s", i+1, kind, known.Message)}
}

// RequireRows refuses a table without rows, and names the step that emptied it.
func (s *Shaped) RequireRows() error {
	if s.Table.Rows() > 0 || len(s.Applied) == 0 {
		return nil
	}
	i := slices.IndexFunc(s.Applied, func(a shape.Applied) bool { return a.RowsAfter == 0 })
	message := fmt.Sprintf("Shaping step %d leaves no rows: %s", i+1, s.Applied[i].Sentence)
	if notes := s.Applied[i].Notes; len(notes) > 0 {
		message += " " + notes[0].Message
	}
	return fault.Fieldf(fmt.Sprintf("shape[%d]", i), "%s Change the step, or remove it.", message)
}

// Notes lists the notes of every step.
func (s *Shaped) Notes() []report.Note {
	var notes []report.Note
	for _, applied := range s.Applied {
		notes = append(notes, applied.Notes...)
	}
	return notes
}

func (s *shaper) note(note report.Note) {
	const most = 10
	if len(s.applied.Notes) < most {
		s.applied.Notes = append(s.applied.Notes, note)
	}
}

func checkNames(names []string) error {
	seen := make(map[string]bool, len(names))
	for _, name := range names {
		switch {
		case strings.TrimSpace(name) == "":
			return fault.Invalidf("A new column has no name. Give it one.")
		case seen[name]:
			return fault.Invalidf("Two columns would be named %q. Choose another name, or rename one in an earlier step.", name)
		}
		seen[name] = true
	}
	return nil
}

// fits refuses a table past the limits, before it is built. what completes "… would make".
func (s *shaper) fits(what string, rows float64, columns int, remedy string) error {
	limits := s.in.Limits
	size := fmt.Sprintf("%s would make %s of %s", what, report.Count(int(rows), "row"), report.Count(columns, "column"))
	// Two more columns stand for the row numbers from which the table is gathered.
	switch bytes := 8 * rows * float64(columns+2); {
	case columns > max(limits.Columns, len(s.Table.Columns)):
		return fault.New(fault.TooLarge, "%s, over the limit of %s (--max-columns). %s", size, report.Count(limits.Columns, "column"), remedy)
	case bytes > float64(limits.Memory):
		return fault.New(fault.TooLarge, "%s, which would take %s MB, over the limit of %s MB (--max-memory). %s",
			size, report.Integer(int(bytes/(1<<20))), report.Integer(int(limits.Memory>>20)), remedy)
	case rows > math.MaxInt32:
		return fault.New(fault.TooLarge, "%s, and a table can have about two billion rows. %s", size, remedy)
	}
	return nil
}

// byName indexes a table's columns.
func byName(t *table.Table) map[string]*table.Column {
	columns := make(map[string]*table.Column, len(t.Columns))
	for _, c := range t.Columns {
		columns[c.Name] = c
	}
	return columns
}

// find gives the named columns, and refuses a name that is given twice.
func find(t *table.Table, names []string) ([]*table.Column, error) {
	index, seen := byName(t), map[string]bool{}
	columns := make([]*table.Column, len(names))
	for j, name := range names {
		if columns[j] = index[name]; columns[j] == nil {
			_, err := t.Column(name)
			return nil, err
		}
		if seen[name] {
			return nil, fault.Invalidf("%q is listed twice. Remove one.", name)
		}
		seen[name] = true
	}
	return columns, nil
}

// others gives the columns that are not named.
func others(t *table.Table, names []string) []*table.Column {
	named := make(map[string]bool, len(names))
	for _, name := range names {
		named[name] = true
	}
	return slices.DeleteFunc(slices.Clone(t.Columns), func(c *table.Column) bool { return named[c.Name] })
}

func renamed(c *table.Column, name string) *table.Column {
	out := *c
	out.Name = name
	return &out
}

// source offers the table to an expression, once it is known to have the columns that the expression reads.
func (s *shaper) source(expressions ...*formula.Expr) (compute.Source, error) {
	source := compute.Source{Rows: s.Table.Rows(), Columns: byName(s.Table), Cancelled: s.ctx.Err}
	for _, e := range expressions {
		for _, name := range e.Columns() {
			if source.Columns[name] == nil {
				return source, s.noColumn(name)
			}
		}
	}
	return source, nil
}

// noColumn allows for the commonest slip, a label without its quotes.
func (s *shaper) noColumn(name string) error {
	_, err := s.Table.Column(name)
	for _, c := range s.Table.Columns {
		if slices.Contains(c.Levels, name) {
			return fault.Invalidf("The table has no column named %q. If you mean the label in %q, put it in quotes.", name, c.Name)
		}
	}
	return err
}

func (s *shaper) noteAbsent(absent []compute.Absent) {
	for _, a := range absent {
		s.note(absentLabel(a.In.Label(), a.Label, a.Levels))
	}
}

func absentLabel(column, label string, levels []string) report.Note {
	const searched = 1000
	hint := fault.Suggest(label, levels[:min(len(levels), searched)])
	return report.Notef("absent_label", column, "No row has %q in %q.%s", label, column, hint)
}
