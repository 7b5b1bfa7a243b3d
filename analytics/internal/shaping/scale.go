package shaping

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/compute"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// scale gives survey items one order of answers, and scores them.
func (s *shaper) scale() error {
	items, err := find(s.Table, s.step.Columns)
	if err != nil {
		return err
	}
	for _, name := range s.step.Reversed {
		if !slices.Contains(s.step.Columns, name) {
			return fault.Invalidf("%q is reversed, but is not one of the scale's items. Add it to them.", name)
		}
	}
	if _, err := s.Table.Column(s.step.Column); err == nil {
		return fault.Invalidf("The table already has a column named %q. Choose another name for the score.", s.step.Column)
	}
	var assignments []Assignment
	var scores []*formula.Expr
	if len(s.step.Levels) > 0 {
		assignments, scores, err = s.listedAnswers(items)
	} else {
		scores, err = s.numberedAnswers(items)
	}
	if err != nil {
		return err
	}
	if err := s.reliability(scores); err != nil {
		return err
	}
	if s.step.Column != "" {
		assignments = append(assignments, Assignment{s.step.Column, Expression{call("pmean", append(scores, flagExpr("na.rm"))...)}})
	}
	return s.assign(assignments, len(s.Table.Columns), false)
}

// listedAnswers puts each item's levels in the step's order. An answer scores its place in that order, or
// its own value if the answers are rising numbers.
func (s *shaper) listedAnswers(items []*table.Column) (ordered []Assignment, scores []*formula.Expr, err error) {
	const mostAnswers = 101
	levels := s.step.Levels
	if n := len(compute.NewDictionary(levels).Levels); n < max(2, len(levels)) || n > mostAnswers {
		return nil, nil, fault.Invalidf("A scale needs from 2 to %d answers, each listed once.", mostAnswers)
	}
	points, values := make([]string, len(levels)), make([]float64, len(levels))
	for k, level := range levels {
		points[k], values[k] = strconv.Itoa(k+1), compute.ParseNumber(level)
	}
	if allNumbers(levels) && slices.IsSorted(values) {
		points = levels
	}
	for _, c := range items {
		unlisted := slices.DeleteFunc(usedLevels(c.AsCategory()), func(level string) bool { return slices.Contains(levels, level) })
		if len(unlisted) > 0 {
			return nil, nil, fault.Invalidf("%q has answers that the scale does not list: %s. List them, or recode them or mark them as missing in an earlier step.",
				c.Name, report.List(unlisted, 5))
		}
		order := slices.Clone(levels)
		if slices.Contains(s.step.Reversed, c.Name) {
			slices.Reverse(order)
		}
		answers := call("factor", columnExpr(c.Name), listExpr(order))
		if c.Labelled() {
			ordered = append(ordered, Assignment{c.Name, Expression{answers}})
		}
		scores = append(scores, call("as.numeric", call("mapvalues", answers, listExpr(order), listExpr(points))))
	}
	return ordered, scores, nil
}

// numberedAnswers scores items that are numbers already. A reversed one is mirrored within the range of them all.
func (s *shaper) numberedAnswers(items []*table.Column) ([]*formula.Expr, error) {
	low, high := math.Inf(1), math.Inf(-1)
	for _, c := range items {
		if c.Type != table.Number {
			return nil, fault.Invalidf("%q holds labels, so the scale needs its answers listed from lowest to highest.", c.Name)
		}
		if present := stats.Present(c.Numbers); len(present) > 0 {
			low, high = min(low, slices.Min(present)), max(high, slices.Max(present))
		}
	}
	if low > high {
		low, high = 0, 0
	}
	scores := make([]*formula.Expr, len(items))
	for k, c := range items {
		if scores[k] = columnExpr(c.Name); slices.Contains(s.step.Reversed, c.Name) {
			scores[k] = &formula.Expr{Kind: formula.Binary, Name: "-", Args: []*formula.Expr{numberExpr(low + high), scores[k]}}
		}
	}
	if len(s.step.Reversed) > 0 {
		s.note(report.Notef("scale_range", "", "The answers run from %s to %s, so items are reversed within that range. If the scale is wider, list its answers.",
			table.FormatNumber(low), table.FormatNumber(high)))
	}
	return scores, nil
}

// reliability notes Cronbach's (1951) α = k/(k − 1)·(1 − Σ var(item)/var(total)) on the rows that answer
// every item, and each item that runs against the sum of the others.
func (s *shaper) reliability(scores []*formula.Expr) error {
	source, err := s.source(scores...)
	if err != nil || len(scores) < 2 {
		return err
	}
	items, total, answered := make([][]float64, len(scores)), make([]float64, source.Rows), make([]bool, source.Rows)
	for k, e := range scores {
		c, err := compute.Numbers(e, source)
		if err != nil {
			return err
		}
		items[k] = c.Numbers
		for row, x := range c.Numbers {
			total[row] += x
			answered[row] = answered[row] || !math.IsNaN(x)
		}
	}
	var complete []int
	partial := 0
	for row, sum := range total {
		if !math.IsNaN(sum) {
			complete = append(complete, row)
		} else if answered[row] {
			partial++
		}
	}
	if partial > 0 && s.step.Column != "" {
		s.note(report.Notef("scale_partial", s.step.Column, "In %s some items are blank, and %q is the mean of the others.", report.Count(partial, "row"), s.step.Column))
	}
	if total = stats.Gather(total, complete); len(complete) < 3 || !(stat.Variance(total, nil) > 0) {
		s.note(report.Notef("scale_alpha", s.step.Column, "Cronbach's α is not defined: it needs three rows that answer every item, with totals that vary."))
		return nil
	}
	var against []string
	variances, rest := 0.0, make([]float64, len(complete))
	for k, item := range items {
		item = stats.Gather(item, complete)
		variances += stat.Variance(item, nil)
		if stat.Covariance(item, floats.SubTo(rest, total, item), nil) < 0 {
			against = append(against, s.step.Columns[k])
		}
	}
	k := float64(len(items))
	alpha := k / (k - 1) * (1 - variances/stat.Variance(total, nil))
	s.applied.Alpha = new(report.Num(alpha))
	s.note(report.Notef("scale_alpha", s.step.Column, "Cronbach's α is %.2f, from the %s with all %d items. By convention, 0.7 or more shows that items agree well enough to average.",
		alpha, report.Count(len(complete), "row"), len(items)))
	if against != nil {
		s.note(report.Notef("scale_item_opposed", s.step.Column, "High answers to %s go with low answers to the other items. Check which items are reversed.", report.List(against, 5)).Warn())
	}
	return nil
}
