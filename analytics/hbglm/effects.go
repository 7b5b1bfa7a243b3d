package hbglm

import (
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// Limits on the average effects, which keep them quick and small enough for a page.
const (
	averagedRows   = 1000
	averagedDraws  = 1000
	mostPredictors = 40
	mostLevels     = 100
	// pairedLevels is the most levels of which every pair is compared, and not each with the first.
	pairedLevels = 6
)

// averager gives the mean outcome over some rows when one predictor is changed. Each row keeps its
// own groups' levels, and changes by the population's coefficients. So the uncertainty is that of the
// average group, and not only of the groups at hand.
type averager struct {
	fitted
	table   *table.Table
	shares  []float64
	columns [][]float64
	// coefficients is some draws of the population's, and eta each row's predictor under those.
	coefficients, eta [][]float64
}

func (f fitted) newAverager(ctx context.Context) (a *averager, err error) {
	rows := stats.Sample(len(f.y), averagedRows, task.Rand(0))
	a = &averager{fitted: f, table: f.rows.Table.Take(rows), shares: stats.Gather(f.weights, rows), coefficients: f.population.coefficients}
	if f.described != nil {
		groups := make([]int, len(rows))
		for i, row := range rows {
			groups[i] = int(f.groupings[0].Codes[row])
		}
		for _, name := range f.upper.Design.Columns() {
			column, err := f.described.Column(name)
			if err != nil {
				return nil, err
			}
			a.table = replaced(a.table, column.Take(groups))
		}
	}
	floats.Scale(1/floats.Sum(a.shares), a.shares)
	if f.family != sampler.Gaussian {
		picks, all := stats.Evenly(f.count, averagedDraws), make([]float64, f.count)
		a.coefficients = nil
		for _, draws := range f.population.coefficients {
			a.coefficients = append(a.coefficients, stats.Gather(draws, picks))
		}
		for _, row := range rows {
			f.predictor(row, all)
			a.eta = append(a.eta, stats.Gather(all, picks))
		}
	}
	a.columns, err = f.population.columns(ctx, a.table)
	return a, err
}

// replaced is a table with a column added, in place of any of its name.
func replaced(t *table.Table, column *table.Column) *table.Table {
	others := slices.DeleteFunc(slices.Clone(t.Columns), func(c *table.Column) bool { return c.Name == column.Name })
	return &table.Table{Columns: append(others, column)}
}

// mean gives draws of the mean outcome with a column replaced. For a Gaussian it omits a constant.
func (a *averager) mean(ctx context.Context, column *table.Column) ([]float64, error) {
	changes, err := a.population.columns(ctx, replaced(a.table, column))
	if err != nil {
		return nil, err
	}
	for c, after := range changes {
		changes[c] = floats.SubTo(make([]float64, len(after)), after, a.columns[c])
	}
	mean, own := make([]float64, len(a.coefficients[0])), make([]float64, len(a.coefficients[0]))
	if a.family == sampler.Gaussian {
		for c, change := range changes {
			vec.Axpy(vec.Dot(change, a.shares), a.coefficients[c], mean)
		}
		return mean, nil
	}
	for i, eta := range a.eta {
		copy(own, eta)
		for c, change := range changes {
			if change[i] != 0 {
				vec.Axpy(change[i], a.coefficients[c], own)
			}
		}
		if a.family == sampler.Binomial {
			vec.Logistic(own, own)
		} else {
			vec.Exp(own, own)
		}
		vec.Axpy(a.shares[i], own, mean)
	}
	return mean, nil
}

// averageEffects gives each predictor's effect in the outcome's own units.
func (f fitted) averageEffects(ctx context.Context) ([]Effect, error) {
	var fields []table.Field
	var names []string
	for _, terms := range f.allTerms() {
		names = append(names, terms.Names...)
		for _, field := range terms.Design.Fields() {
			if !slices.ContainsFunc(fields, func(other table.Field) bool { return other.Name == field.Name }) {
				fields = append(fields, field)
			}
		}
	}
	if len(fields) == 0 {
		return nil, nil
	}
	a, err := f.newAverager(ctx)
	if err != nil {
		return nil, err
	}
	effects := make([][]Effect, min(len(fields), mostPredictors))
	err = task.For(ctx, len(effects), func(_, i int) (err error) {
		asFactor := slices.ContainsFunc(names, func(name string) bool { return strings.Contains(name, "factor("+formula.Quote(fields[i].Name)+")") })
		if levels := f.levelsOf(fields[i], asFactor); levels != nil {
			effects[i], err = a.contrasts(ctx, levels)
		} else if fields[i].Type != table.Text {
			effects[i], err = a.rise(ctx, fields[i])
		}
		return err
	})
	return slices.Concat(effects...), err
}

// levelsOf gives a column with a row for each level of a category, or of a number that has two values
// or is used as a factor. It is nil for any other.
func (f fitted) levelsOf(field table.Field, asFactor bool) *table.Column {
	levels := &table.Column{Name: field.Name, Type: field.Type, Levels: field.Levels}
	if field.Type == table.Category {
		for code := range min(len(field.Levels), mostLevels) {
			levels.Codes = append(levels.Codes, int32(code))
		}
		return levels
	}
	column, err := f.rows.Table.Column(field.Name)
	if err != nil {
		column, err = f.described.Column(field.Name)
	}
	if err != nil || column.Labelled() || !asFactor && !twoValued(column.Numbers) {
		return nil
	}
	values := slices.Compact(stats.Sorted(column.Numbers))
	levels.Numbers = values[:min(len(values), mostLevels)]
	return levels
}

func (a *averager) contrasts(ctx context.Context, levels *table.Column) (effects []Effect, err error) {
	means := make([][]float64, levels.Len())
	for level := range means {
		if means[level], err = a.mean(ctx, levels.Take(slices.Repeat([]int{level}, len(a.shares)))); err != nil {
			return nil, err
		}
	}
	for reference := 0; reference < len(means) && (reference == 0 || len(means) <= pairedLevels); reference++ {
		for level := reference + 1; level < len(means); level++ {
			difference := floats.SubTo(make([]float64, len(means[level])), means[level], means[reference])
			effects = append(effects, Effect{Column: levels.Name, Level: levels.Label(level), Reference: levels.Label(reference), Interval: interval(difference)})
		}
	}
	return effects, nil
}

// rise is the effect of adding a round step to a number: the greatest power of ten within half its range.
func (a *averager) rise(ctx context.Context, field table.Field) ([]Effect, error) {
	column, err := a.table.Column(field.Name)
	if err != nil || !(field.Min < field.Max) {
		return nil, err
	}
	step := math.Pow(10, math.Floor(math.Log10((field.Max-field.Min)/2)))
	raised := *column
	raised.Numbers = slices.Clone(column.Numbers)
	floats.AddConst(step, raised.Numbers)
	before, err := a.mean(ctx, column)
	if err != nil {
		return nil, err
	}
	after, err := a.mean(ctx, &raised)
	if err != nil {
		return nil, err
	}
	return []Effect{{Column: field.Name, Step: report.Num(step), Interval: interval(floats.SubTo(after, after, before))}}, nil
}
