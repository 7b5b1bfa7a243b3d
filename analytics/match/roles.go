package match

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// readOutcome takes labels, zeros and ones, or any two numbers with a named event, as yes/no.
func (s *study) readOutcome(f *formula.Formula) error {
	name := s.spec.Outcome
	if name == "" {
		return nil
	}
	column, err := s.rows.Table.Column(name)
	switch {
	case err != nil:
		return fault.InField("outcome", err)
	case slices.Contains(f.Left.Columns(), name):
		return fault.Fieldf("outcome", "%q is the treatment, so it cannot also be the outcome. Choose what the treatment may have changed.", name)
	case column.Type == table.Date:
		return fault.Fieldf("outcome", "%q holds dates, and the outcome must be a number or yes/no. Add a column of days since a start.", name)
	case !column.Labelled() && s.spec.Positive == "" && !zeroOrOne(column.Numbers):
		s.outcome = column.Numbers
		return s.requireVariation(slices.Min(s.outcome) < slices.Max(s.outcome))
	}
	column = design.WithoutEmptyLevels(column.AsCategory())
	if err := s.requireVariation(len(column.Levels) > 1); err != nil {
		return err
	}
	if len(column.Levels) > 2 && s.spec.Positive == "" {
		return fault.Fieldf("outcome", `The outcome must be a number or yes/no, and %q has %s. Choose another column, or name one value as "positive" to compare its share.`,
			name, report.Count(len(column.Levels), "different value"))
	}
	counts := make([]int, len(column.Levels))
	for _, level := range column.Codes {
		counts[level]++
	}
	event, err := s.spec.Positive.Event(name, column.Levels, counts)
	if err != nil {
		return err
	}
	s.event, s.outcome = column.Levels[event], indicate(column.Codes, func(level int32) bool { return int(level) == event })
	return nil
}

func (s *study) requireVariation(varies bool) error {
	if !varies {
		return fault.Fieldf("outcome", "%q is the same in every row, so it can show no effect. Choose an outcome that varies.", s.spec.Outcome)
	}
	return nil
}

func zeroOrOne(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return x != 0 && x != 1 })
}

func indicate[T any](values []T, is func(T) bool) []float64 {
	out := make([]float64, len(values))
	for i, x := range values {
		if is(x) {
			out[i] = 1
		}
	}
	return out
}

// readGiven reads a match made elsewhere.
func (s *study) readGiven(f *formula.Formula) error {
	const field = "matching.column"
	name := s.matching.Column
	if name == "" {
		return nil
	}
	column, err := s.rows.Table.Column(name)
	if err != nil {
		return fault.InField(field, err)
	}
	if name == s.spec.Outcome || slices.Contains(f.Left.Columns(), name) {
		return fault.Fieldf(field, "%q has another role, so it cannot also be the match column. Choose a column of counts.", name)
	}
	s.given = make([]int32, s.size())
	missing, total, byLevel := 0, 0, make([]int, len(s.treatment.Levels))
	for row := range s.given {
		if column.Missing(row) {
			missing++
			continue
		}
		count := countAt(column, row)
		if !(count >= 0 && count <= float64(s.in.Data.Rows())) || count != math.Trunc(count) {
			return fault.Fieldf(field, "The match column must hold counts: how many times each row is used, such as 0 or 1. %q has %q in row %s. Correct it, or choose another column.",
				name, column.Label(row), s.rows.Line(row))
		}
		s.given[row], total = int32(count), total+int(count)
		byLevel[s.treatment.Codes[row]] += int(count)
	}
	if total > min(mostRatio*s.size(), math.MaxInt32) {
		return fault.Fieldf(field, "The match column must hold counts, and %q would use each row about %s times. Choose another column.", name, report.Integer(total/s.size()))
	}
	if level := slices.Index(byLevel, 0); level >= 0 {
		return fault.Fieldf(field, "The match in %q has no rows where %q is %q. It must hold rows of every group.", name, s.treatment.Name, s.treatment.Levels[level])
	}
	if missing > 0 {
		s.note(report.Notef("match_gaps", name, "Taken as not matched: %s with no value of %q.", report.Count(missing, "row"), name))
	}
	return nil
}

// countAt reads a cell as a number, with yes as 1 and no as 0. Anything else is NaN.
func countAt(c *table.Column, row int) float64 {
	if c.Type == table.Number {
		return c.Numbers[row]
	}
	label := strings.ToLower(c.Label(row))
	switch label {
	case "yes", "true":
		return 1
	case "no", "false":
		return 0
	}
	if x, err := strconv.ParseFloat(label, 64); err == nil {
		return x
	}
	return math.NaN()
}
