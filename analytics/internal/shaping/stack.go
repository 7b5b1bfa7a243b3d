package shaping

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/compute"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

func blank(c *table.Column) bool {
	for row := range c.Len() {
		if !c.Missing(row) {
			return false
		}
	}
	return true
}

func blankColumn(name string, rows int) *table.Column {
	return table.NewNumbers(name, slices.Repeat([]float64{math.NaN()}, rows))
}

// commonType is the type that can hold all the columns: their own if they agree, and otherwise labels.
// A column without values fits any type. mixed is set where numbers or dates must become labels.
func commonType(columns []*table.Column) (common table.Type, mixed bool) {
	for _, c := range columns {
		switch {
		case blank(c), c.Type == common:
		case common == "":
			common = c.Type
		default:
			mixed = mixed || !c.Labelled() || common == table.Number || common == table.Date
			if common != table.Text {
				common = table.Category
			}
			if c.Type == table.Text {
				common = table.Text
			}
		}
	}
	if common == "" {
		return columns[0].Type, false
	}
	return common, mixed
}

// stack puts columns end to end, under the first one's name. With tidy, levels that were in alphabetical
// order are so afterwards.
func stack(columns []*table.Column, tidy bool) *table.Column {
	out := &table.Column{Name: columns[0].Name, DateOrder: columns[0].DateOrder}
	out.Type, _ = commonType(columns)
	if !out.Labelled() {
		if !slices.ContainsFunc(columns, func(c *table.Column) bool { return c.Unit != columns[0].Unit }) {
			out.Unit = columns[0].Unit
		}
		parts := make([][]float64, len(columns))
		for k, c := range columns {
			if parts[k] = c.Numbers; c.Labelled() {
				parts[k] = blankColumn("", c.Len()).Numbers
			}
		}
		out.Numbers = slices.Concat(parts...)
		return out
	}
	first := columns[0].AsCategory()
	d, parts := compute.NewDictionary(first.Levels), [][]int32{first.Codes}
	for _, c := range columns[1:] {
		c = c.AsCategory()
		parts = append(parts, compute.Translate(c.Codes, d.Codes(c.Levels), -1))
	}
	out.Codes, out.Levels = slices.Concat(parts...), d.Levels
	if tidy && out.Type == table.Category && !compute.HasOwnOrder(first.Levels) {
		return compute.SortLevels(out)
	}
	return out
}

// appendRows matches columns by name. One that a table lacks is blank in its rows.
func (s *shaper) appendRows() error {
	other, err := s.otherTable()
	if err != nil {
		return err
	}
	n, m := s.Table.Rows(), other.Rows()
	theirs, extra := byName(other), others(other, s.Table.Names())
	if len(extra) == len(other.Columns) {
		return fault.Invalidf("%q has no column in common with this table. Rename the columns to match, or use a join to add its columns.", s.step.Table)
	}
	if err := s.fits("Adding the rows", float64(n+m), len(s.Table.Columns)+len(extra), "Filter the tables, or remove some columns first."); err != nil {
		return err
	}
	var columns, added []*table.Column
	var lone []string
	retyped := false
	for _, c := range s.Table.Columns {
		below := theirs[c.Name]
		if below == nil {
			below, lone = blankColumn("", m), append(lone, c.Name)
		}
		pair := []*table.Column{c, below}
		if _, mixed := commonType(pair); mixed {
			s.note(report.Notef("mixed_types", c.Name, "%q is a %s column here and a %s column in %q, so all its values are now labels.", c.Name, c.Type, below.Type, s.step.Table).Warn())
		}
		stacked := stack(pair, true)
		retyped = retyped || stacked.Labelled() != c.Labelled()
		columns = append(columns, stacked)
	}
	for _, c := range extra {
		added, lone = append(added, stack([]*table.Column{blankColumn(c.Name, n), c}, false)), append(lone, c.Name)
	}
	if lone != nil {
		s.note(report.Notef("append_unmatched", "", "Only one of the two tables has %s, so the other's rows are blank there.", report.List(lone, 8)))
	}
	if s.step.Column != "" {
		origins := compute.NewDictionary(nil)
		codes := append(slices.Repeat([]int32{origins.Code("original")}, n), slices.Repeat([]int32{origins.Code(s.step.Table)}, m)...)
		added = append(added, &table.Column{Name: s.step.Column, Type: table.Category, Codes: codes, Levels: origins.Levels})
	}
	if s.Table = (&table.Table{Columns: append(columns, added...)}); retyped {
		s.Lineage.restart(s.Table, "New rows must look like the table after the rows of "+s.step.Table+" were added")
	} else {
		s.Lineage.bring(s.Table, added, s.step.Table)
	}
	return nil
}
