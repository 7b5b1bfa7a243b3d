package shaping

import (
	"math"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/compute"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/shape"
	"github.com/foldwise/foldwise/analytics/table"
)

// summarise makes a row for each group, in the order of the keys.
func (s *shaper) summarise() error {
	keys := make([]*table.Column, len(s.step.By))
	for k, text := range s.step.By {
		var err error
		if keys[k], err = s.groupKey(text); err != nil {
			return err
		}
	}
	g, err := groupRows(s.ctx, keys, s.Table.Rows())
	if err != nil {
		return err
	}
	if err := s.fits("The summary", float64(len(g.first)), len(keys)+len(s.step.Summaries), "Use fewer groups."); err != nil {
		return err
	}
	columns, err := s.gather(keys, g.first)
	if err != nil {
		return err
	}
	sortKeys := make([]sortKey, len(columns))
	for k, c := range columns {
		sortKeys[k].column = c
	}
	for _, summary := range s.step.Summaries {
		c, err := s.summary(summary, g)
		if err != nil {
			return err
		}
		columns = append(columns, c)
	}
	if columns, err = s.gather(columns, orderRows(sortKeys, len(g.first))); err != nil {
		return err
	}
	s.Table = &table.Table{Columns: columns}
	if len(keys) == 0 {
		s.Lineage.restart(s.Table, "New rows must be summed up in the same way first")
	} else {
		s.Lineage.restart(s.Table, "New rows must be summed up first, to one row for each "+report.List((&table.Table{Columns: keys}).Names(), 5))
	}
	return nil
}

// groupKey reads a column's name, or else an expression. A date that is rounded down keeps its name.
func (s *shaper) groupKey(text string) (*table.Column, error) {
	c, err := s.Table.Column(text)
	if err == nil || !strings.ContainsAny(text, "(`<>=") {
		return c, err
	}
	e, err := formula.ParseExpression(text)
	if err != nil {
		return nil, err
	}
	source, err := s.source(e)
	if err != nil {
		return nil, err
	}
	result, err := compute.Evaluate(e, source)
	if err != nil {
		return nil, err
	}
	if e.Calls("floor_date") {
		e = e.Arg("x")
	}
	return renamed(result.Column, e.Label()), nil
}

func (s *shaper) summary(summary shape.Summary, g groups) (*table.Column, error) {
	e, err := formula.ParseSummary(summary.As)
	if err != nil {
		return nil, err
	}
	rows, err := s.source(e)
	if err != nil {
		return nil, err
	}
	a := &aggregator{rows: rows, groups: g}
	result, err := compute.Evaluate(e, compute.Source{Rows: len(g.first), Summary: a.aggregate, Cancelled: s.ctx.Err})
	if err != nil {
		return nil, err
	}
	if a.spoiled > 0 {
		s.note(report.Notef("summary_missing", summary.Column, "%q is blank for %s in which a value is missing. To pass over missing values, add na.rm = TRUE, as in sum(x, na.rm = TRUE).",
			summary.Column, report.Count(a.spoiled, "group")))
	}
	return renamed(result.Column, summary.Column), nil
}

// aggregator answers the summary functions of one expression.
type aggregator struct {
	rows compute.Source
	groups
	spoiled int // the most groups that one function left missing because of a missing value
}

func (a *aggregator) aggregate(e *formula.Expr) (*table.Column, error) {
	if e.Name == "n" {
		counts := make([]float64, len(a.first))
		for _, group := range a.of {
			counts[group]++
		}
		return table.NewNumbers("", counts), nil
	}
	skipMissing := e.Flag("na.rm", false)
	if e.Name == "first" || e.Name == "last" || e.Name == "n_distinct" {
		result, err := compute.Evaluate(e.Arg("x"), a.rows)
		if err != nil {
			return nil, err
		}
		if e.Name == "n_distinct" {
			return a.distinctValues(result.Column, skipMissing), nil
		}
		return a.end(result.Column, e.Name == "last", skipMissing), nil
	}
	c, err := compute.Numbers(e.Arg("x"), a.rows)
	if err != nil {
		return nil, err
	}
	if c.Type == table.Date && e.Name == "sum" {
		return nil, fault.Invalidf("Dates have no sum. Use min(), max() or mean() of %s.", e.Arg("x"))
	}
	out := &table.Column{Type: c.Type}
	switch e.Name {
	case "sum", "mean":
		out.Numbers = a.sums(c.Numbers, e.Name == "mean")
	case "min", "max":
		out.Numbers = a.extremes(c.Numbers, e.Name == "max")
	case "median":
		out.Numbers = a.eachGroup(c.Numbers, median)
	case "sd":
		out.Type, out.Numbers = table.Number, a.eachGroup(c.Numbers, deviation)
	}
	if !skipMissing {
		a.spoil(out.Numbers, c.Numbers)
	}
	return out, nil
}

// spoil makes the summary of a group missing if any of its values is, as R does.
func (a *aggregator) spoil(summaries, values []float64) {
	spoiled, count := make([]bool, len(summaries)), 0
	for row, x := range values {
		if math.IsNaN(x) && !spoiled[a.of[row]] {
			spoiled[a.of[row]], summaries[a.of[row]] = true, x
			count++
		}
	}
	a.spoiled = max(a.spoiled, count)
}

// sums carries each addition's rounding error (Knuth's two-sum), so that amounts of money add up to what
// they would on paper.
func (a *aggregator) sums(values []float64, mean bool) []float64 {
	totals := make([]struct{ sum, lost, count float64 }, len(a.first))
	for row, x := range values {
		if !math.IsNaN(x) {
			t := &totals[a.of[row]]
			sum := t.sum + x
			added := sum - t.sum
			t.lost += (t.sum - (sum - added)) + (x - added)
			t.sum = sum
			t.count++
		}
	}
	out := make([]float64, len(totals))
	for group, t := range totals {
		if out[group] = t.sum + t.lost; mean {
			out[group] /= t.count
		}
	}
	return out
}

func (a *aggregator) extremes(values []float64, greatest bool) []float64 {
	out := slices.Repeat([]float64{math.NaN()}, len(a.first))
	for row, x := range values {
		if best := &out[a.of[row]]; math.IsNaN(*best) || greatest && x > *best || !greatest && x < *best {
			*best = x
		}
	}
	return out
}

// eachGroup gives f the values that are present in each group. f may reorder them.
func (a *aggregator) eachGroup(values []float64, f func([]float64) float64) []float64 {
	rows, start := members(a.of, len(a.first))
	grouped, out := take(values, rows, 0), make([]float64, len(a.first))
	for group := range out {
		out[group] = f(slices.DeleteFunc(grouped[start[group]:start[group+1]], math.IsNaN))
	}
	return out
}

func median(values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	middle := len(values) / 2
	upper := stats.Nth(values, middle)
	if len(values)%2 == 1 {
		return upper
	}
	return slices.Max(values[:middle])/2 + upper/2
}

func deviation(values []float64) float64 {
	if len(values) < 2 {
		return math.NaN()
	}
	_, sd := stats.MeanSD(values)
	return sd
}

// end gives each group's first or last value.
func (a *aggregator) end(c *table.Column, last, skipMissing bool) *table.Column {
	rows := slices.Repeat([]int32{-1}, len(a.first))
	for row, group := range a.of {
		if (last || rows[group] < 0) && (!skipMissing || !c.Missing(row)) {
			rows[group] = int32(row)
		}
	}
	return takeColumn(c, rows)
}

func (a *aggregator) distinctValues(c *table.Column, skipMissing bool) *table.Column {
	pairs := groups{of: slices.Clone(a.of), first: a.first}
	pairs.refine(codesOf(c))
	counts := make([]float64, len(a.first))
	for _, row := range pairs.first {
		if !skipMissing || !c.Missing(int(row)) {
			counts[a.of[row]]++
		}
	}
	return table.NewNumbers("", counts)
}
