package design

import (
	"context"
	"math"

	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/table"
)

// Frame gives the predictors of any rows. A category on its own stays a category. Columns and
// levels are matched by name. A missing value, an unseen level or an undefined value is NaN, and its row
// has a note; the notes are nil if no row has one.
func (d *Design) Frame(ctx context.Context, t *table.Table) (*learn.Frame, []string, error) {
	return d.build(ctx, t, true)
}

// Matrix is [Design.Frame] with every category dummy coded: R's model.matrix, without the
// intercept's column.
func (d *Design) Matrix(ctx context.Context, t *table.Table) (*learn.Frame, []string, error) {
	if d.width(false) > float64(d.limit) {
		return nil, nil, formula.TooWide(d.limit)
	}
	if err := d.fits(t.Rows(), false); err != nil {
		return nil, nil, err
	}
	return d.build(ctx, t, false)
}

func (d *Design) build(ctx context.Context, t *table.Table, wholeCategories bool) (*learn.Frame, []string, error) {
	source := index(t)
	for _, field := range d.fields {
		if source[field.Name] == nil {
			_, err := t.Column(field.Name)
			return nil, nil, err
		}
	}
	notes := &rowNotes{rows: t.Rows()}
	values := make([][]learn.Feature, len(d.variables))
	for i, v := range d.variables {
		var err error
		if values[i], err = v.features(source, notes); err == nil {
			err = ctx.Err()
		}
		if err != nil {
			return nil, nil, err
		}
	}
	x, names := &learn.Frame{Rows: t.Rows()}, Names{}
	for _, term := range d.terms {
		features := values[term.variables[0]]
		if !wholeCategories || !d.isCategory(term) {
			features = term.multiply(ctx, values, notes)
		}
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		for _, f := range features {
			f.Name, f.Term = names.Unique(f.Name), term.label
			x.Features = append(x.Features, f)
		}
	}
	return x, notes.list(), nil
}

// multiply crosses the columns of a term's variables, the first varying fastest. It returns early
// if ctx is cancelled, so the caller must check ctx.
func (t term) multiply(ctx context.Context, values [][]learn.Feature, notes *rowNotes) []learn.Feature {
	features := numeric(ctx, values[t.variables[0]], t.full[0])
	for k := 1; k < len(t.variables); k++ {
		var crossed []learn.Feature
		for _, b := range numeric(ctx, values[t.variables[k]], t.full[k]) {
			for _, a := range features {
				if ctx.Err() != nil {
					return nil
				}
				crossed = append(crossed, learn.Feature{
					Name: a.Name + ":" + b.Name, Values: notes.overflows(t.label, product(a.Values, b.Values)),
				})
			}
		}
		features = crossed
	}
	return features
}

func numeric(ctx context.Context, features []learn.Feature, full bool) []learn.Feature {
	f := features[0]
	if !f.Categorical() {
		return features
	}
	var dummies []learn.Feature
	for code, level := range f.Levels {
		if (code == 0 && !full) || ctx.Err() != nil {
			continue
		}
		values := make([]float64, len(f.Values))
		for i, x := range f.Values {
			if values[i] = indicator(x == float64(code)); math.IsNaN(x) {
				values[i] = x
			}
		}
		dummies = append(dummies, learn.Feature{Name: f.Name + level, Values: values})
	}
	return dummies
}

func product(a, b []float64) []float64 {
	out := make([]float64, len(a))
	for i := range out {
		out[i] = a[i] * b[i]
	}
	return out
}
