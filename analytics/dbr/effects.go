package dbr

import (
	"context"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// Limits that keep a result small enough for a page.
const (
	curvePoints = 21
	mostPoints  = 50 // of a number that may be a factor
	mostLevels  = 200
	mostCurves  = 40
)

// EffectsAt gives a saved model's effect curves at another context row, as text by column name. A
// column that is not given is held at its median or commonest value.
func EffectsAt(ctx context.Context, saved analysis.Model, row map[string]string) (*Curves, error) {
	m, ok := saved.(*model)
	if !ok {
		return nil, fault.Invalidf("Only a rating model has a context row. Choose a run of the kind dbr.")
	}
	return m.curves(ctx, row)
}

// contextRow completes a context row, and reads it as a table.
func contextRow(fields []table.Field, given map[string]string) (map[string]string, *table.Table, error) {
	record := make(map[string]string, len(fields))
	for _, field := range fields {
		record[field.Name] = field.Typical
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if _, known := record[name]; !known {
			return nil, nil, fault.Fieldf("context", "The context row names %q, which is not a predictor.%s", name, fault.Suggest(name, slices.Sorted(maps.Keys(record))))
		}
		if strings.TrimSpace(given[name]) != "" {
			record[name] = given[name]
		}
	}
	rows, err := table.MatchRecords([]map[string]string{record}, fields, nil)
	if err != nil {
		return nil, nil, fault.InField("context", err)
	}
	for i, column := range rows.Matched.Columns {
		if column.Missing(0) || column.Labelled() && int(column.Codes[0]) >= len(fields[i].Levels) {
			return nil, nil, fault.Fieldf("context", "The context row has %q for %q, which is not a value of that column. Give one like %s.", record[column.Name], column.Name, fields[i].Typical)
		}
	}
	return record, rows.Matched, nil
}

func (m *model) curves(ctx context.Context, given map[string]string) (*Curves, error) {
	fields := m.fields()
	record, row, err := contextRow(fields, given)
	if err != nil {
		return nil, err
	}
	out := &Curves{Context: record, Bands: m.Scale.bandLabels(), Effects: []Effect{}}
	for i, field := range fields[:min(len(fields), mostCurves)] {
		effect, err := m.effect(ctx, row, i, m.along(field))
		if err != nil {
			return nil, err
		}
		effect.Categorical = field.Type == table.Category || len(effect.Points) <= 2 || slices.ContainsFunc(m.Terms.Names, func(term string) bool {
			return strings.HasPrefix(term, "factor("+formula.Quote(field.Name)+")")
		})
		out.Effects = append(out.Effects, effect)
	}
	return out, nil
}

// along gives the values of a predictor to show: its levels, the few values of a number that has
// few, or evenly spaced ones.
func (m *model) along(field table.Field) *table.Column {
	column := &table.Column{Name: field.Name, Type: field.Type, Levels: field.Levels, Numbers: m.Values[field.Name]}
	if field.Type == table.Category {
		for code := range min(len(field.Levels), mostLevels) {
			column.Codes = append(column.Codes, int32(code))
		}
	} else if len(column.Numbers) == 0 {
		column.Numbers = floats.Span(make([]float64, curvePoints), field.Min, field.Max)
	}
	return column
}

// fewValues lists the values of each numeric predictor with a curve that has so few that it may be a factor().
func (s *study) fewValues() map[string][]float64 {
	few := map[string][]float64{}
	fields := s.fields()
	for _, field := range fields[:min(len(fields), mostCurves)] {
		if field.Type != table.Number {
			continue
		}
		var values []float64
		for _, x := range s.rows.Numbers(field.Name, 0) {
			if at, found := slices.BinarySearch(values, x); !found && !math.IsNaN(x) {
				values = slices.Insert(values, at, x)
			}
			if len(values) > mostPoints {
				break
			}
		}
		if len(values) <= mostPoints {
			few[field.Name] = values
		}
	}
	return few
}

// vary gives the terms of the context row at each of a column's values. It leaves out the values
// at which a term has none.
func (m *model) vary(ctx context.Context, row *table.Table, at int, values *table.Column) (x predictors, usable []int, err error) {
	rows := row.Take(make([]int, values.Len()))
	rows.Columns[at] = values
	x, notes, err := m.read(ctx, rows)
	if err != nil {
		return x, nil, err
	}
	return x, slices.DeleteFunc(stats.Sequence(values.Len()), func(i int) bool { return notes[i] != "" }), nil
}

func (m *model) effect(ctx context.Context, row *table.Table, at int, values *table.Column) (Effect, error) {
	x, usable, err := m.vary(ctx, row, at, values)
	if err != nil {
		return Effect{}, err
	}
	effect := Effect{Column: values.Name, Points: make([]EffectPoint, len(usable))}
	return effect, task.For(ctx, len(usable), func(_, i int) error {
		probabilities, expected := m.many.predictRow(x, usable[i], nil)
		point := EffectPoint{Label: values.Label(usable[i]), Value: report.Undefined(), Probabilities: bayes.Rounded(m.Scale.inBands(probabilities))}
		if !values.Labelled() {
			point.Value = report.Num(values.Numbers[usable[i]])
		}
		if values.Type == table.Number {
			point.Label = shortNumber(float64(point.Value))
		}
		point.Mean, point.Lower, point.Upper = bayes.Interval(expected)
		effect.Points[i] = point
		return nil
	})
}

func shortNumber(x float64) string {
	if text := table.FormatNumber(x); len(text) <= 6 {
		return text
	}
	return report.Figure(x, 4)
}
