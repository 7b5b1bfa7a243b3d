package design

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

const defaultMaxFeatures = 20_000

// Options say what else a design must respect.
type Options struct {
	// Exclude names the columns that have another role, which "." leaves out.
	Exclude []string
	// MaxFeatures bounds the columns made. Zero means the default.
	MaxFeatures int
	// MaxBytes bounds the memory of those columns on the training rows. Zero means no bound.
	MaxBytes int64
	// TrendOnly keeps a date from bringing its month, weekday and hour, for a model that is read term by term.
	TrendOnly bool
	// KeepConstants makes "." stand for constant columns too, for a caller that filters them itself.
	KeepConstants bool
	// Text allows text(), for a caller that preprocesses the frame inside each fold.
	Text bool
}

// builder holds what is needed only while a design is made.
type builder struct {
	formula *formula.Formula
	table   *table.Table
	columns columns
	options Options
	notes   []report.Note
}

// New fixes a formula's right side against the training rows. The notes say what "." left out
// and what else was decided.
func New(ctx context.Context, f *formula.Formula, t *table.Table, o Options) (*Design, []report.Note, error) {
	b := &builder{formula: f, table: t, columns: index(t), options: o}
	if err := b.checkNames(f.Right); err != nil {
		return nil, nil, err
	}
	limit := cmp.Or(o.MaxFeatures, defaultMaxFeatures)
	terms, err := f.Expand(b.dot(o.Exclude), limit)
	if err != nil {
		return nil, nil, err
	}
	refused := b.addDateParts(terms)
	d := &Design{intercept: terms.Intercept, limit: limit, memory: o.MaxBytes}
	if err := b.learnVariables(d, terms); err != nil {
		return nil, nil, err
	}
	if d.setTerms(terms.Terms); d.width(true) > float64(limit) {
		return nil, nil, formula.TooWide(limit)
	}
	if err := d.fits(t.Rows(), true); err != nil {
		return nil, nil, err
	}
	if len(d.terms) == 0 && !o.KeepConstants && f.HasDot() && len(b.notes) > 0 {
		return nil, nil, fault.Fieldf("formula", "No column is left to predict from. %s Name the predictors in the formula.", b.notes[0].Message)
	}
	d.text = d.writeOut(f.Left, refused)
	if d.fields, err = b.describe(ctx, d); err != nil {
		return nil, nil, err
	}
	b.noteVariables(d)
	b.noteMissingCodes(d)
	return d, condense(b.notes), nil
}

func (b *builder) checkNames(e *formula.Expr) (err error) {
	e.Walk(func(node *formula.Expr) {
		if err == nil && node.Kind == formula.Column && b.columns[node.Name] == nil {
			_, unknown := b.table.Column(node.Name)
			err = b.formula.Errorf(node.At, "%v", unknown)
		}
	})
	return err
}

// learnVariables learns those that a term uses, and renumbers the terms to match.
func (b *builder) learnVariables(d *Design, terms *formula.Terms) error {
	used := slices.Concat(terms.Terms...)
	slices.Sort(used)
	renumbered := make([]int, len(terms.Variables))
	for i, old := range slices.Compact(used) {
		e := terms.Variables[old]
		if left := b.formula.Left; left != nil && left.String() == e.String() {
			return b.formula.Errorf(e.At, "%q is the outcome, so it cannot also be a predictor. Remove it from the right of the ~.", e.Label())
		}
		if e.Calls("text") {
			if err := b.checkText(e, terms, old); err != nil {
				return err
			}
		}
		v, err := learnVariable(e, b.columns)
		if err != nil {
			return b.formula.Errorf(e.At, "%v", err)
		}
		if e.Kind == formula.Column && empty(b.columns[e.Name]) && !b.options.KeepConstants {
			return b.formula.Errorf(e.At, "%q has no values in the rows used. Remove it from the formula.", e.Name)
		}
		d.variables, renumbered[old] = append(d.variables, v), i
	}
	for _, t := range terms.Terms {
		for k, old := range t {
			t[k] = renumbered[old]
		}
	}
	return nil
}

// describe lists the columns that the variables read, in the table's order.
func (b *builder) describe(ctx context.Context, d *Design) ([]table.Field, error) {
	read, onlyText := map[string]bool{}, map[string]bool{}
	for _, v := range d.variables {
		for _, name := range v.expr.Columns() {
			onlyText[name] = v.isText() && !read[name]
			read[name] = true
		}
	}
	columns := slices.DeleteFunc(slices.Clone(b.table.Columns), func(c *table.Column) bool { return !read[c.Name] })
	fields := make([]table.Field, len(columns))
	return fields, task.For(ctx, len(columns), func(_, j int) error {
		c := columns[j]
		if c.Labelled() && onlyText[c.Name] { // a model must not carry its training texts around
			fields[j] = table.Field{Name: c.Name, Type: table.Text}
			return nil
		}
		if c.Labelled() {
			c = WithoutEmptyLevels(c)
		}
		fields[j] = table.Describe(c)
		return nil
	})
}

func (d *Design) writeOut(left *formula.Expr, refused []string) string {
	parts := make([]string, len(d.terms))
	for i, t := range d.terms {
		parts[i] = d.write(t, (*formula.Expr).String)
	}
	right := []string{cmp.Or(strings.Join(parts, " + "), "1")}
	if !d.intercept {
		refused = append(refused, "1")
	}
	text := "~ " + strings.Join(append(right, refused...), " - ")
	if left != nil {
		return left.String() + " " + text
	}
	return text
}

// Outcome gives the formula's left side: a column, or a function of columns such as log(y).
func Outcome(f *formula.Formula, t *table.Table) (*table.Column, error) {
	if f.Left == nil {
		return nil, fault.Fieldf("formula", "The formula names no outcome. Write the column to predict before a ~, as in y ~ x + z.")
	}
	b := &builder{formula: f, table: t, columns: index(t)}
	if err := b.checkNames(f.Left); err != nil {
		return nil, err
	}
	if f.Left.Kind == formula.Column {
		return b.columns[f.Left.Name], nil
	}
	if degree, _ := f.Left.Polynomial(); degree > 0 {
		return nil, f.Errorf(f.Left.At, "The outcome must be one column, and poly() makes several.")
	}
	if f.Left.Calls("text") {
		return nil, f.Errorf(f.Left.At, "text() makes predictors, and cannot be the outcome.")
	}
	c, err := b.columns.training(f.Left)
	if err != nil {
		return nil, f.Errorf(f.Left.At, "%v", err)
	}
	return c, nil
}
