package shaping

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/compute"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// maxRecoded keeps a step's expression within what the parser will read back from a saved model.
const maxRecoded = 20_000

func checkRecoded(values int) error {
	if values > maxRecoded {
		return fault.New(fault.TooLarge, "The step lists %s, over the limit of %s. Join a table of old and new values instead.", report.Count(values, "value"), report.Integer(maxRecoded))
	}
	return nil
}

// cellOf writes a value as a column of that type would, or reports that the column cannot hold it.
func cellOf(c *table.Column, value string) (string, bool) {
	switch {
	case value == "" || c.Labelled():
		return value, true
	case c.Type == table.Date:
		days := compute.ParseDate(value)
		return table.FormatDate(days), !math.IsNaN(days)
	}
	x := compute.ParseNumber(value)
	return table.FormatNumber(x), !math.IsNaN(x)
}

func missingCells(c *table.Column) int {
	missing := 0
	for row := range c.Len() {
		if c.Missing(row) {
			missing++
		}
	}
	return missing
}

func (s *shaper) missing() error {
	columns := s.Table.Columns
	err := checkRecoded(len(s.step.Values))
	if err == nil && len(s.step.Columns) > 0 {
		columns, err = find(s.Table, s.step.Columns)
	}
	if err != nil {
		return err
	}
	var assignments []Assignment
	for _, c := range columns {
		var from []string
		for _, value := range s.step.Values {
			if cell, holds := cellOf(c, value); holds {
				from = append(from, cell)
			}
		}
		if from == nil {
			continue
		}
		blanked := call("mapvalues", columnExpr(c.Name), listExpr(from), listExpr(make([]string, len(from))))
		if heldNumbersBack(c, from) {
			blanked = call("as.numeric", blanked)
		}
		assignments = append(assignments, Assignment{c.Name, Expression{blanked}})
	}
	before := byName(s.Table)
	if err := s.assign(assignments, 0, false); err != nil {
		return err
	}
	after, cells := byName(s.Table), 0
	for _, a := range assignments {
		cells += missingCells(after[a.Column]) - missingCells(before[a.Column])
	}
	if cells == 0 {
		s.note(report.Notef("absent_label", "", "No cell holds %s.", report.List(s.step.Values, 5)))
	} else {
		s.note(report.Notef("blanked", "", "Blanked %s that held %s.", report.Count(cells, "cell"), report.List(s.step.Values, 5)))
	}
	return nil
}

// heldNumbersBack reports whether a column has labels only because of the given ones, such as "refused".
func heldNumbersBack(c *table.Column, labels []string) bool {
	if !c.Labelled() {
		return false
	}
	levels := usedLevels(c)
	return !allNumbers(levels) && allNumbers(slices.DeleteFunc(levels, func(level string) bool { return slices.Contains(labels, level) }))
}

func (s *shaper) recode() error {
	c, err := s.Table.Column(s.step.Column)
	if err = cmp.Or(err, checkRecoded(len(s.step.Map))); err != nil {
		return err
	}
	levels := compute.NewDictionary(c.Levels)
	var from, to []string
	for _, old := range slices.Sorted(maps.Keys(s.step.Map)) {
		cell, holds := cellOf(c, old)
		if !holds {
			return fault.Invalidf("%q is a %s column, so it cannot hold %q. List values that it has.", c.Name, c.Type, old)
		}
		if c.Labelled() && int(levels.Code(old)) >= len(c.Levels) {
			s.note(absentLabel(c.Name, old, c.Levels))
		}
		from, to = append(from, cell), append(to, s.step.Map[old])
	}
	recoded := call("mapvalues", columnExpr(c.Name), listExpr(from), listExpr(to))
	// Codes that were kept as labels, though they look like numbers, stay labels.
	return s.assign([]Assignment{{c.Name, Expression{recoded}}}, 0, c.Labelled() && !allNumbers(usedLevels(c)))
}

func (s *shaper) split() error {
	c, err := s.Table.Column(s.step.Column)
	if err != nil {
		return err
	}
	mark := cmp.Or(s.step.At, ",")
	labels := usedLevels(c.AsCategory())
	names, choices := s.step.Into, []string(nil)
	if len(names) == 0 {
		if choices, err = choicesOf(labels, mark); err != nil {
			return err
		}
		for _, choice := range choices {
			names = append(names, c.Name+"_"+choice)
		}
	}
	if err := checkNames(slices.Concat(names, (&table.Table{Columns: others(s.Table, []string{c.Name})}).Names())); err != nil {
		return err
	}
	if err := s.fits("The split", float64(c.Len()), len(s.Table.Columns)+len(names)-1, "Merge rare choices first."); err != nil {
		return err
	}
	if !slices.ContainsFunc(labels, func(label string) bool { return len(compute.Parts(label, mark, 2)) > 1 }) {
		s.note(report.Notef("absent_label", c.Name, "No cell of %q has the mark %q.", c.Name, mark))
	}
	assignments := make([]Assignment, len(names))
	for k, name := range names {
		var e *formula.Expr
		if choices != nil {
			e = call("ifelse", call("has_part", columnExpr(c.Name), labelExpr(mark), labelExpr(choices[k])), labelExpr("yes"), labelExpr("no"))
		} else if e = call("split_part", columnExpr(c.Name), labelExpr(mark), numberExpr(float64(k+1))); k == len(names)-1 {
			e.Args = append(e.Args, flagExpr("rest"))
		}
		assignments[k] = Assignment{name, Expression{e}}
	}
	if err := s.assign(assignments, slices.Index(s.Table.Columns, c)+1, choices == nil); err != nil {
		return err
	}
	if len(names) > 0 && !slices.Contains(names, c.Name) {
		s.Table = &table.Table{Columns: others(s.Table, []string{c.Name})}
	}
	return nil
}

// choicesOf lists the answers of a multiple-choice question.
func choicesOf(labels []string, mark string) ([]string, error) {
	const most = 500
	choices := compute.NewDictionary(nil)
	for _, label := range labels {
		if choices.Codes(compute.Parts(label, mark, -1)); len(choices.Levels) > most {
			return nil, fault.New(fault.TooLarge, "The column has more than %d different choices, so it is hardly a multiple-choice question. Check the mark, or name the parts to split text.", most)
		}
	}
	table.SortLevels(choices.Levels)
	return choices.Levels, nil
}
