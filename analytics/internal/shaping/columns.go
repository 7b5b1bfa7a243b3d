package shaping

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/compute"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

func columnExpr(name string) *formula.Expr { return &formula.Expr{Kind: formula.Column, Name: name} }

func labelExpr(label string) *formula.Expr {
	if label == "" {
		return &formula.Expr{Kind: formula.Missing}
	}
	return &formula.Expr{Kind: formula.Label, Name: label}
}

func numberExpr(x float64) *formula.Expr {
	if x < 0 { // as the parser would read it
		return &formula.Expr{Kind: formula.Unary, Name: "-", Args: []*formula.Expr{numberExpr(-x)}}
	}
	return &formula.Expr{Kind: formula.Number, Value: x}
}

// flagExpr is the argument name = TRUE.
func flagExpr(name string) *formula.Expr {
	return &formula.Expr{Kind: formula.Number, Name: "TRUE", Value: 1, Key: name}
}

func call(function string, args ...*formula.Expr) *formula.Expr {
	return &formula.Expr{Kind: formula.Call, Name: function, Args: args}
}

func listExpr(labels []string) *formula.Expr {
	list := call("c")
	for _, label := range labels {
		list.Args = append(list.Args, labelExpr(label))
	}
	return list
}

// assign computes some columns, all from the table as it stands, and records them for new rows. Each takes
// its namesake's place, or else goes at the given position. With retype, one whose labels have all become
// numbers is made a column of numbers.
func (s *shaper) assign(assignments []Assignment, position int, retype bool) error {
	expressions := make([]*formula.Expr, len(assignments))
	for k, a := range assignments {
		if expressions[k] = a.As.Expr; len(a.Column) > maxNameBytes {
			return fault.Invalidf("The name %.40q… is too long for a column. Choose a shorter one.", a.Column)
		}
	}
	source, err := s.source(expressions...)
	if err != nil {
		return err
	}
	made := map[string]*table.Column{}
	var added []*table.Column
	for k, a := range assignments {
		result, err := compute.Evaluate(a.As.Expr, source)
		if err == nil && retype && result.Column.Labelled() && allNumbers(usedLevels(result.Column)) {
			assignments[k].As.Expr = call("as.numeric", a.As.Expr)
			result, err = compute.Evaluate(assignments[k].As.Expr, source)
		}
		if err != nil {
			return err
		}
		s.noteAbsent(result.Absent)
		if n := len(result.Undefined); n > 0 {
			s.note(report.Notef("undefined_value", a.Column, "%q is left blank in %s, the first of them row %s, where its expression has no value, as after dividing by zero.",
				a.Column, report.Count(n, "row"), report.Integer(result.Undefined[0]+1)))
		}
		c := renamed(result.Column, a.Column)
		if old := source.Columns[a.Column]; old != nil && old.Type == c.Type && a.As.Calls("mapvalues") {
			c.Unit, c.DateOrder = old.Unit, old.DateOrder
		}
		if made[a.Column] = c; source.Columns[a.Column] == nil {
			added = append(added, c)
		}
	}
	columns := slices.Clone(s.Table.Columns)
	for j, c := range columns {
		if made[c.Name] != nil {
			columns[j] = made[c.Name]
		}
	}
	s.Table = &table.Table{Columns: slices.Insert(columns, position, added...)}
	s.Lineage.add(link{RowStep: RowStep{Assign: assignments}})
	return nil
}

// allNumbers is false for codes such as 007, whose zeros a number would lose.
func allNumbers(labels []string) bool {
	return len(labels) > 0 && !slices.ContainsFunc(labels, func(label string) bool {
		return math.IsNaN(compute.ParseNumber(label)) || len(label) > 1 && label[0] == '0' && label[1] != '.' || len(label) > 15 && !strings.Contains(label, ".")
	})
}

func (s *shaper) derive() error {
	e, err := formula.ParseExpression(s.step.As)
	if err != nil {
		return err
	}
	width := len(s.Table.Columns)
	if err := s.fits("A new column", float64(s.Table.Rows()), width+1, "Remove some columns first."); err != nil {
		return err
	}
	return s.assign([]Assignment{{s.step.Column, Expression{e}}}, width, false)
}

func (s *shaper) rename() error {
	old := slices.Sorted(maps.Keys(s.step.Map))
	if _, err := find(s.Table, old); err != nil {
		return err
	}
	var assignments []Assignment
	columns := slices.Clone(s.Table.Columns)
	for j, c := range columns {
		if name, listed := s.step.Map[c.Name]; listed {
			assignments = append(assignments, Assignment{name, Expression{columnExpr(c.Name)}})
			columns[j] = renamed(c, name)
		}
	}
	s.Table = &table.Table{Columns: columns}
	s.Lineage.add(link{RowStep: RowStep{Assign: assignments}})
	return nil
}

func (s *shaper) drop() error {
	if _, err := find(s.Table, s.step.Columns); err != nil {
		return err
	}
	rest := others(s.Table, s.step.Columns)
	if len(rest) == 0 {
		return fault.Invalidf("That would remove every column. Keep at least one.")
	}
	s.Table = &table.Table{Columns: rest}
	return nil
}
