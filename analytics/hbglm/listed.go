package hbglm

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/table"
)

// listed is the groups that the second table describes and the first has no rows of.
type listed struct {
	Groups []string `json:"groups"`
	// Values has their values by column: numbers, or indices into the field's levels. NaN is missing.
	Values map[string]codec.Floats `json:"values"`
}

// listedGroups is nil where there are none.
func (s *study) listedGroups() *listed {
	if s.second == nil {
		return nil
	}
	key, err := s.second.Column(s.group)
	if err != nil {
		return nil
	}
	l, known := &listed{Values: map[string]codec.Floats{}}, bayes.NewLabelIndex(s.groups)
	var rows []int
	for row := range key.Len() {
		if _, found := known.Find(key.Label(row)); !found && !key.Missing(row) {
			known[key.Label(row)] = 0
			l.Groups, rows = append(l.Groups, key.Label(row)), append(rows, row)
		}
	}
	if rows == nil {
		return nil
	}
	for _, field := range s.upper.Design.Fields() {
		column, err := s.second.Column(field.Name)
		for i := 0; i < len(rows) && err == nil; i++ {
			value := math.NaN()
			if field.Type != table.Category && !column.Labelled() {
				value = column.Numbers[rows[i]]
			} else if level := slices.Index(field.Levels, column.Label(rows[i])); level >= 0 {
				value = float64(level)
			}
			l.Values[field.Name] = append(l.Values[field.Name], value)
		}
	}
	return l
}

func (l *listed) valid(fields []table.Field) bool {
	return l == nil || !slices.ContainsFunc(fields, func(field table.Field) bool {
		values, has := l.Values[field.Name]
		return has && (len(values) != len(l.Groups) ||
			field.Type == table.Category && slices.ContainsFunc(values, func(x float64) bool { return x < 0 || x >= float64(len(field.Levels)) }))
	})
}

// fill gives the rows with their missing upper-level values taken from the list.
func (l *listed) fill(rows *table.Table, groups *table.Column, fields []table.Field) (*table.Table, error) {
	if l == nil {
		return rows, nil
	}
	index := bayes.NewLabelIndex(l.Groups)
	for _, field := range fields {
		column, err := rows.Column(field.Name)
		if err != nil {
			return nil, err
		}
		filled, values := *column, l.Values[field.Name]
		filled.Numbers, filled.Codes = slices.Clone(column.Numbers), slices.Clone(column.Codes)
		for row := 0; row < rows.Rows() && values != nil; row++ {
			switch j, found := index.Find(groups.Label(row)); {
			case !found || !column.Missing(row) || math.IsNaN(values[j]):
			case field.Type == table.Category:
				filled.Codes[row] = int32(values[j])
			case !column.Labelled():
				filled.Numbers[row] = values[j]
			}
		}
		rows = replaced(rows, &filled)
	}
	return rows, nil
}
