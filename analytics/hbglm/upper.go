package hbglm

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// readUpper makes the upper level's columns, from the second table where it has them and
// otherwise from the first.
func (s *study) readUpper(ctx context.Context, second *table.Table) error {
	f, err := formula.Parse("~ " + s.formula.Upper)
	if err != nil {
		return err
	}
	wanted := slices.DeleteFunc(f.Right.Columns(), func(name string) bool { return name == s.group })
	byGroup := &table.Table{Columns: []*table.Column{table.NewLabels(s.group, s.groups)}}
	switch {
	case second == nil && f.HasDot():
		return fault.Fieldf("formula", "A . among the upper-level predictors stands for the columns of a second table. Add one, or name the columns.")
	case second != nil && !f.HasDot() && !slices.ContainsFunc(second.Names(), func(name string) bool { return slices.Contains(wanted, name) }):
		s.note(report.Notef("unused_groups", "", "The second table is not used: the formula names none of its columns between the two |."))
	case second != nil:
		if byGroup, err = s.alignGroups(second); err != nil {
			return err
		}
		s.second = second
	}
	for _, name := range wanted {
		if slices.Contains(byGroup.Names(), name) {
			continue
		}
		column, err := s.perGroup(name)
		if err != nil {
			return fault.InField("formula", err)
		}
		byGroup.Columns = append(byGroup.Columns, column)
	}
	o := s.options
	o.Exclude, s.described = []string{s.group}, byGroup
	if s.upper, s.z, err = bayes.NewTerms(ctx, f, byGroup, o); err != nil {
		return err
	}
	for q, column := range s.z {
		if j := slices.IndexFunc(column, math.IsNaN); j >= 0 {
			return fault.Fieldf("formula", "Group %q has no value of the upper-level predictor %q. Fill it in, or remove the predictor.", s.groups[j], s.upper.Names[q])
		}
	}
	return s.noteNoUpperIntercept(ctx)
}

// noteNoUpperIntercept warns of an upper level that is forced through the origin.
func (s *study) noteNoUpperIntercept(ctx context.Context) error {
	if len(s.z) == 0 {
		return nil
	}
	dependent, err := bayes.Dependent(ctx, append(slices.Clone(s.z), slices.Repeat([]float64{1}, s.Groups)))
	if err != nil || len(dependent) > 0 {
		return err
	}
	withIntercept := *s.formula
	withIntercept.Upper += " + 1"
	n := report.Notef("upper_origin", "", "The groups are pooled towards a line through the origin, since the part between the two | has no intercept. Unless a group's effects must be 0 where %s is 0, add one.", report.List(s.upper.Names, 4))
	s.note(withFormula(n.Warn(), "Add the intercept", &withIntercept))
	return nil
}

// alignGroups gives the second table's row for each group.
func (s *study) alignGroups(second *table.Table) (*table.Table, error) {
	key, err := second.Column(s.group)
	if err != nil {
		return nil, fault.Fieldf("groups", "The second table needs a column %q, to say which group each row describes.%s", s.group, fault.Suggest(s.group, second.Names()))
	}
	index, rows := bayes.NewLabelIndex(s.groups), slices.Repeat([]int{-1}, s.Groups)
	for row := range key.Len() {
		if j, known := index.Find(key.Label(row)); known && rows[j] >= 0 {
			return nil, fault.Fieldf("groups", "Group %q has more than one row in the second table. Keep one row for each value of %q.", s.groups[j], s.group)
		} else if known {
			rows[j] = row
		}
	}
	var absent []string
	for j, row := range rows {
		if row < 0 {
			absent = append(absent, s.groups[j])
		}
	}
	if absent != nil {
		return nil, fault.Fieldf("groups", "The second table has no row where %q is %s. Add a row for every group.", s.group, report.List(absent, 5))
	}
	return second.Take(rows), nil
}

// perGroup gives the one value that each group has in a column of the first table. Some of a
// group's rows may leave it blank.
func (s *study) perGroup(name string) (*table.Column, error) {
	column, err := s.rows.Table.Column(name)
	if err != nil {
		return nil, err
	}
	same := func(a, b int) bool {
		if column.Labelled() {
			return column.Codes[a] == column.Codes[b]
		}
		return math.Abs(column.Numbers[a]-column.Numbers[b]) <= 1e-12*math.Abs(column.Numbers[a])
	}
	rows := slices.Clone(s.starts[:s.Groups])
	for j := range rows {
		for row := s.starts[j]; row < s.starts[j+1]; row++ {
			if column.Missing(rows[j]) {
				rows[j] = row
			} else if !column.Missing(row) && !same(rows[j], row) {
				return nil, fault.Invalidf("The upper-level predictor %q must have one value in each group, and group %q has both %s and %s. Make it a varying or a fixed effect instead.",
					name, s.groups[j], column.Label(rows[j]), column.Label(row))
			}
		}
	}
	return column.Take(rows), nil
}
