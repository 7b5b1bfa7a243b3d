package shaping

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// longer gives each row one new row for each of the stacked columns.
func (s *shaper) longer() error {
	stacked, err := find(s.Table, s.step.Columns)
	if err != nil {
		return err
	}
	kept, n, k := others(s.Table, s.step.Columns), s.Table.Rows(), len(stacked)
	if err := s.fits("Stacking the columns", float64(n)*float64(k), len(kept)+2, "Stack fewer columns, or remove some of the others first."); err != nil {
		return err
	}
	names := &table.Column{Name: cmp.Or(s.step.Names, "name"), Type: table.Category, Levels: s.step.Columns, Codes: make([]int32, n*k)}
	rows, cells := make([]int32, n*k), make([]int32, n*k)
	for i := range rows {
		row, column := i/k, i%k
		rows[i], names.Codes[i], cells[i] = int32(row), int32(column), int32(column*n+row)
	}
	values := renamed(takeColumn(stack(stacked, true), cells), cmp.Or(strings.Join(s.step.Values, ""), "value"))
	if _, mixed := commonType(stacked); mixed {
		s.note(report.Notef("mixed_types", values.Name, "The stacked columns are of different types, so all the values of %q are labels.", values.Name).Warn())
	}
	if kept, err = s.gather(kept, rows); err != nil {
		return err
	}
	s.Table = &table.Table{Columns: append(kept, names, values)}
	s.Lineage.restart(s.Table, fmt.Sprintf("New rows must be stacked first, to one row for each %s", names.Name))
	return nil
}

// wider makes a column for each name, and a row for each combination of the other columns, both in order
// of first appearance.
func (s *shaper) wider() error {
	pair, err := find(s.Table, []string{s.step.Names, s.step.Values[0]})
	if err != nil {
		return err
	}
	names, values := pair[0], pair[1]
	keys := others(s.Table, []string{names.Name, values.Name})
	if len(s.step.Columns) > 0 {
		if keys, err = find(s.Table, s.step.Columns); err != nil {
			return err
		}
	}
	rows, err := groupRows(s.ctx, keys, s.Table.Rows())
	if err != nil {
		return err
	}
	spread, err := groupRows(s.ctx, pair[:1], s.Table.Rows())
	if err != nil {
		return err
	}
	n := len(rows.first)
	if err := s.fits("Spreading the values", float64(n), len(keys)+len(spread.first), fmt.Sprintf("Check that %q is the column of names, or merge its rare values first.", names.Name)); err != nil {
		return err
	}
	columns, err := s.gather(keys, rows.first)
	if err != nil {
		return err
	}
	byName, start := members(spread.of, len(spread.first))
	cells := make([]int32, n)
	for k, first := range spread.first {
		name := cmp.Or(names.Label(int(first)), "(blank)")
		for i := range cells {
			cells[i] = -1
		}
		for _, row := range byName[start[k]:start[k+1]] {
			if cells[rows.of[row]] >= 0 {
				return fault.Invalidf("Several rows have the same %s, such as %s, so a cell would need several values. Summarise them, or remove the repeats, in an earlier step.",
					report.List((&table.Table{Columns: append(slices.Clone(keys), names)}).Names(), 6), keyText(append(slices.Clone(keys), names), int(row)))
			}
			cells[rows.of[row]] = row
		}
		columns = append(columns, renamed(takeColumn(values, cells), name))
		if err := s.ctx.Err(); err != nil {
			return err
		}
	}
	s.Table = &table.Table{Columns: columns}
	s.Lineage.restart(s.Table, fmt.Sprintf("New rows must be spread first, to a column for each %s", names.Name))
	return nil
}
