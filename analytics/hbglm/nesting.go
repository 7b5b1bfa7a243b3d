package hbglm

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/mixed"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// noteOtherGroupings looks among the columns that the model leaves out for further groups of rows.
func (d *data) noteOtherGroupings() {
	modelled := append(d.formula.Columns(), d.name)
	for _, terms := range d.allTerms() {
		modelled = append(modelled, terms.Design.Columns()...)
	}
	people, found := design.RepeatedSubjects(d.rows.Table, modelled...)
	if found && !slices.ContainsFunc(d.groupings, func(g *mixed.Grouping) bool { return len(g.Keys) == people.Count }) {
		d.note(d.withGrouping(people.Dependence("Group by them too, or keep one row for each."), "Group by them too", people.Column))
		return
	}
	for _, column := range d.rows.Table.Columns {
		if !slices.Contains(modelled, column.Name) && (column.Labelled() || design.IsCode(column)) && d.noteNesting(column) {
			return
		}
	}
}

// noteNesting notes a column that holds the model's groups, or lies within them.
func (d *data) noteNesting(column *table.Column) bool {
	const leastGroups = 5
	for row := range column.Len() {
		if column.Missing(row) {
			return false
		}
	}
	other, err := mixed.NewGrouping(column.Name, []string{column.Name}, d.rows.Table)
	if err != nil || len(other.Keys) < leastGroups || 2*len(other.Keys) > len(d.y) {
		return false
	}
	for _, g := range d.groupings {
		inner, outer := g, other
		if len(inner.Keys) < len(outer.Keys) {
			inner, outer = outer, inner
		}
		if len(inner.Keys) > len(outer.Keys) && inner.Within(outer) {
			n := report.Notef("nested_column", column.Name, "Each %q lies within one %q, and the model leaves out %q. If rows that share it are alike, some intervals are too narrow: group by both.",
				inner.Name, outer.Name, column.Name)
			d.note(d.withGrouping(n, "Group by both", column.Name))
			return true
		}
	}
	return false
}

// describeGroupings lists the groupings, each with the smallest other one that holds it.
func (d *data) describeGroupings() (out []Grouping) {
	for _, g := range d.groupings {
		if slices.ContainsFunc(out, func(earlier Grouping) bool { return earlier.Name == g.Name }) {
			continue
		}
		own, most := Grouping{Name: g.Name, Groups: len(g.Keys)}, 0
		for _, outer := range d.groupings {
			if n := len(outer.Keys); n > most && n < len(g.Keys) && g.Within(outer) {
				own.Within, most = outer.Name, n
			}
		}
		out = append(out, own)
	}
	return out
}
