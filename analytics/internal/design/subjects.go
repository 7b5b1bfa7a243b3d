package design

import (
	"fmt"
	"slices"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// Subjects is a column that identifies people who have several rows each.
type Subjects struct {
	Column      string
	Count, Rows int
}

// RepeatedSubjects finds an identifier column whose values repeat: at least 10 subjects, averaging
// 1.5 rows each. Such rows are not independent. It passes over the columns in except.
func RepeatedSubjects(t *table.Table, except ...string) (Subjects, bool) {
	const minSubjects = 10
	for _, c := range t.Columns {
		if slices.Contains(except, c.Name) || !NamesPerson(c.Name) {
			continue
		}
		p := Subjects{Column: c.Name, Count: len(WithoutEmptyLevels(c.AsCategory()).Levels)}
		for row := range c.Len() {
			if !c.Missing(row) {
				p.Rows++
			}
		}
		if p.Count >= minSubjects && 3*p.Count <= 2*p.Rows {
			return p, true
		}
	}
	return Subjects{}, false
}

// Warning completes the sentence "… has 60 values in 480 rows, so".
func (p Subjects) Warning(consequence string) report.Note {
	found := fmt.Sprintf("%q has %s in %s", p.Column, report.Count(p.Count, "value"), report.Count(p.Rows, "row"))
	return report.Notef("repeated_groups", p.Column, "%s, so %s", found, consequence).Warn()
}

// Dependence warns that intervals which treat the rows as independent are too narrow.
func (p Subjects) Dependence(remedy string) report.Note {
	return p.Warning("the rows are not independent, and the intervals may be far too narrow. " + remedy)
}
