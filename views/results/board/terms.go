package board

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

const (
	termsOnAPage    = 12
	mostDrawnLevels = 25
)

// terms draws an additive model. A guest does not see them, since they show extremes and rare levels.
func (s *Sheet) terms(m *model) panel.Blocks {
	if len(m.Terms) == 0 || s.view.Guest {
		return nil
	}
	unit, class := s.outcome, 0
	var blocks panel.Blocks
	switch {
	case len(s.board.Classes) > 2:
		chosen, control := s.view.Pick("class", "Class", panel.Options(s.board.Classes))
		unit, class, blocks = "score for "+s.outcomeIs(s.board.Classes[chosen]), chosen, panel.Blocks{control}
	case len(s.board.Classes) == 2:
		unit = "log odds of " + s.event(0).name
	case s.board.OutcomeTransform == "log":
		unit = "logarithm of " + s.outcome
	}
	blocks = append(blocks, panel.Heading("Its terms, the strongest first",
		"These are the model itself. Each adds to the average "+unit+", whatever the other columns hold."))

	from, to, control := s.view.Page("Terms", len(m.Terms), termsOnAPage)
	low, high := 0.0, 0.0
	for _, term := range m.Terms[from:to] {
		if len(term.Axes) == 1 {
			low, high = min(low, slices.Min(term.Values[class])), max(high, slices.Max(term.Values[class]))
		}
	}
	for _, term := range m.Terms[from:to] {
		added := charts.Axis{Name: "Added to the " + unit}
		switch {
		case len(term.Axes) == 2:
			blocks = append(blocks, s.pairTerm(term, class, added.Name))
		case term.Axes[0].Edges == nil:
			blocks = append(blocks, s.levelsTerm(m, term, class, added))
		default:
			blocks = append(blocks, s.curveTerm(m, term, class, added, low, high))
		}
	}
	return append(blocks, control)
}

// curveTerm shares its scale with the page's other curves, so that a weak one looks flat.
func (s *Sheet) curveTerm(m *model, term learn.Term, class int, added charts.Axis, low, high float64) charts.Chart {
	axis, values := term.Axes[0], term.Values[class]
	steps, name := values[:len(axis.Edges)-1], s.view.Label(axis.Feature)
	chart := charts.Chart{
		Title: name, Reading: "The line is flat beyond its ends.", X: charts.Axis{Name: name}, Y: added,
		Marks: []charts.Mark{charts.Line{
			Colour: s.Colour(m.Name), Step: true, X: charts.Nums(axis.Edges), Y: charts.Nums(append(slices.Clone(steps), steps[len(steps)-1])),
		}},
	}
	if low < high {
		chart.Y.Min, chart.Y.Max = new(roundOut(low, high-low)), new(roundOut(high, high-low))
	}
	if axis.Missing {
		chart.Reading += " A missing value adds " + report.Figure(values[len(steps)], 3) + "."
	}
	return chart
}

// roundOut moves an end of an axis away from zero, to a round number for an axis of the given length.
func roundOut(end, length float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(length/2)))
	return math.Copysign(math.Ceil(math.Abs(end)/unit)*unit, end)
}

func (s *Sheet) levelsTerm(m *model, term learn.Term, class int, added charts.Axis) charts.Chart {
	labels, values := binLabels(term.Axes[0]), term.Values[class]
	var bins []int // which come with the commonest first
	for bin, rows := range term.Rows {
		if rows > 0 {
			bins = append(bins, bin)
		}
	}
	shown, name := slices.Clone(first(bins, mostDrawnLevels)), s.view.Label(term.Axes[0].Feature)
	slices.SortStableFunc(shown, func(a, b int) int { return cmp.Compare(values[b], values[a]) })
	reading := "Each bar is one level."
	if len(shown) < len(bins) {
		reading += " These are the " + report.Integer(len(shown)) + " commonest of " + report.Integer(len(bins)) + "."
	}
	return charts.Chart{
		Title: name, Reading: reading, X: added,
		Y: charts.Axis{Name: name, Labels: charts.Each(shown, func(bin int) string { return labels[bin] })},
		Marks: []charts.Mark{charts.Bars{
			Colour: s.Colour(m.Name),
			Values: charts.Each(shown, func(bin int) report.Num { return report.Num(values[bin]) }),
			Notes:  charts.Each(shown, func(bin int) string { return report.Count(term.Rows[bin], "row") }),
		}},
	}
}

func (s *Sheet) pairTerm(term learn.Term, class int, measure string) charts.Chart {
	down, across := binLabels(term.Axes[0]), binLabels(term.Axes[1])
	cells := charts.Nums(term.Values[class])
	for cell, rows := range term.Rows {
		if rows == 0 {
			cells[cell] = report.Undefined()
		}
	}
	y, x := s.view.Label(term.Axes[0].Feature), s.view.Label(term.Axes[1].Feature)
	return charts.Chart{
		Title: y + " with " + x, Reading: "This is what the two add together, beyond their own terms. No training row fell in a blank cell.",
		X: charts.Axis{Name: x, Labels: across}, Y: charts.Axis{Name: y, Labels: down},
		Marks: []charts.Mark{charts.HeatMap{Measure: measure, Diverging: true, Values: slices.Collect(slices.Chunk(cells, len(across)))}},
	}
}

func binLabels(axis learn.Axis) []string {
	labels := charts.Each(axis.Levels, func(levels []string) string {
		if len(levels) > 3 {
			return report.List(levels, 2)
		}
		return strings.Join(levels, ", ")
	})
	for bin := 1; bin < len(axis.Edges); bin++ {
		labels = append(labels, report.Figure(axis.Edges[bin-1], 3)+" to "+report.Figure(axis.Edges[bin], 3))
	}
	if axis.Missing {
		labels = append(labels, "(missing)")
	}
	return labels
}

// blended says what a blend is made of, in place of a method's line of help.
func blended(m *model) string {
	return "A weighted average of other models' predictions. " + m.ParamsInWords + "."
}
