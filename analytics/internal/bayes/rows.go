package bayes

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// This file gets a table ready for a Bayesian model: complete rows, columns for the terms of a formula, and
// a scaling of them that a prior can be stated on.

// Rows is the rows of a table that are still in use, with notes on those that are not.
type Rows struct {
	Table *table.Table
	// Source is each row's index in the user's table.
	Source []int
	Notes  []report.Note
	given  int // rows in the user's table
}

// NewRows starts with the rows that have an outcome.
func NewRows(t *table.Table, f *formula.Formula) (*Rows, error) {
	outcome, err := design.Outcome(f, t)
	if err != nil {
		return nil, err
	}
	r := &Rows{Table: t, Source: stats.Sequence(t.Rows()), given: t.Rows()}
	return r, r.Drop(outcome.Missing, "missing_outcome", outcome.Name, "no value of")
}

// Keep narrows or reorders the rows.
func (r *Rows) Keep(rows []int) {
	r.Table, r.Source = r.Table.Take(rows), stats.Gather(r.Source, rows)
}

// Line is a row's number as the user counts it, from 1 below the header.
func (r *Rows) Line(row int) string { return report.Integer(r.Source[row] + 1) }

// Reorder is [Rows.Keep] for all rows, which takes long enough to need a context.
func (r *Rows) Reorder(ctx context.Context, order []int) error {
	before := r.Table.Columns
	r.Table, r.Source = &table.Table{Columns: slices.Clone(before)}, stats.Gather(r.Source, order)
	return task.For(ctx, len(before), func(_, c int) error {
		r.Table.Columns[c] = before[c].Take(order)
		return nil
	})
}

// Bytes is the memory that the rows take beside the user's table.
func (r *Rows) Bytes() int64 {
	own := 1
	if len(r.Source) < r.given || !slices.IsSorted(r.Source) {
		own += len(r.Table.Columns)
	}
	return 8 * int64(own) * int64(len(r.Source))
}

// Drop leaves out the unusable rows, and notes them as "rows with", why, and the column.
func (r *Rows) Drop(unusable func(row int) bool, code, column, why string) error {
	kept, err := r.without(stats.Sequence(len(r.Source)), unusable, code, column, why)
	if err == nil && len(kept) < len(r.Source) {
		r.Keep(kept)
	}
	return err
}

// without takes the unusable rows out of a list, and notes them.
func (r *Rows) without(rows []int, unusable func(row int) bool, code, column, why string) ([]int, error) {
	kept := slices.DeleteFunc(rows, unusable)
	if len(kept) == 0 {
		return nil, fault.Invalidf("Every row that is left has %s %q, so there is nothing to fit. Fill that column in, or do without it.", why, column)
	}
	if dropped := len(rows) - len(kept); dropped > 0 {
		note := report.Notef(code, column, "Left out: %s with %s %q.", report.Count(dropped, "row"), why, column)
		note.Warning = dropped > len(kept)
		r.Notes = append(r.Notes, note)
	}
	return kept, nil
}

// Require drops the rows with a missing value in the column that a field of the spec names.
func (r *Rows) Require(field, name string) error {
	c, err := r.Table.Column(name)
	if err == nil {
		err = r.Drop(c.Missing, "incomplete_rows", name, "no value of")
	}
	return fault.InField(field, err)
}

// RequireNumbers is [Rows.Require] for a column of numbers. It does nothing without a name.
func (r *Rows) RequireNumbers(field, name string) error {
	if name == "" {
		return nil
	}
	if c, err := r.Table.Column(name); err == nil && c.Type != table.Number {
		return fault.Fieldf(field, "The %s must be numbers, and %q is not. Choose another column, or change its type.", field, name)
	}
	return r.Require(field, name)
}

// RequireCounts is [Rows.RequireNumbers] for what says how much a row counts. It refuses negative
// values, and drops the rows with zero.
func (r *Rows) RequireCounts(field, name string) error {
	if err := r.RequireNumbers(field, name); err != nil || name == "" {
		return err
	}
	values := r.Numbers(name, 1)
	if row := slices.IndexFunc(values, func(x float64) bool { return x < 0 }); row >= 0 {
		return fault.Fieldf(field, "The %s cannot be negative, and %q is %s in row %s. Correct it, or choose another column.",
			field, name, table.FormatNumber(values[row]), r.Line(row))
	}
	return fault.InField(field, r.Drop(func(row int) bool { return values[row] == 0 }, "zero_"+field, name, "a zero in"))
}

// Numbers gives a required column's values, or a constant where there is no name.
func (r *Rows) Numbers(name string, otherwise float64) []float64 {
	if c, err := r.Table.Column(name); name != "" && err == nil {
		return c.Numbers
	}
	return slices.Repeat([]float64{otherwise}, len(r.Source))
}

// RequireTerms drops the rows in which a term of the formula has no value. It gives the formula
// with its "." written out, for [NewTerms] once all rows are settled.
func (r *Rows) RequireTerms(ctx context.Context, f *formula.Formula, o design.Options) (*formula.Formula, error) {
	o.TrendOnly = true
	d, notes, err := design.New(ctx, f, r.Table, o)
	if err != nil {
		return nil, err
	}
	r.Table, r.Notes = d.WithBlanks(r.Table), append(r.Notes, notes...)
	x, _, err := d.Frame(ctx, r.Table)
	if err != nil {
		return nil, err
	}
	kept := stats.Sequence(x.Rows)
	for _, feature := range x.Features {
		missing := func(row int) bool { return math.IsNaN(feature.Values[row]) }
		kept, err = r.without(kept, missing, "incomplete_rows", feature.Term, "no value of")
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
	}
	if len(kept) < x.Rows {
		r.Keep(kept)
	}
	return formula.Parse(d.Formula())
}

// DropRemedies removes the remedies of the notes from an index on, for a caller whose formula was read in pieces: each would
// put one piece in place of the whole.
func (r *Rows) DropRemedies(from int) {
	for i := from; i < len(r.Notes); i++ {
		r.Notes[i].Remedy = nil
	}
}
