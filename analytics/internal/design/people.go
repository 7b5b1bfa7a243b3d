package design

import (
	"fmt"
	"slices"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// People is a column that names people who have several rows each.
type People struct {
	Column      string
	Count, Rows int
}

// RepeatedPeople finds ten or more people with one and a half rows each, in any column but the given ones.
func RepeatedPeople(t *table.Table, except ...string) (People, bool) {
	const leastPeople = 10
	for _, c := range t.Columns {
		if slices.Contains(except, c.Name) || !NamesPerson(c.Name) {
			continue
		}
		p := People{Column: c.Name, Count: len(WithoutEmptyLevels(c.AsCategory()).Levels)}
		for row := range c.Len() {
			if !c.Missing(row) {
				p.Rows++
			}
		}
		if p.Count >= leastPeople && 3*p.Count <= 2*p.Rows {
			return p, true
		}
	}
	return People{}, false
}

// Warning completes the sentence "… has 60 values in 480 rows, so".
func (p People) Warning(consequence string) report.Note {
	found := fmt.Sprintf("%q has %s in %s", p.Column, report.Count(p.Count, "value"), report.Count(p.Rows, "row"))
	return report.Notef("repeated_groups", p.Column, "%s, so %s", found, consequence).Warn()
}

// Dependence warns of intervals that take each row for new evidence.
func (p People) Dependence(remedy string) report.Note {
	return p.Warning("the rows are not independent, and the intervals may be far too narrow. " + remedy)
}
