package plots

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/explore"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

const (
	bands       = 5  // of a number that divides the rows
	sharedRows  = 10 // levels in a table of shares
	dotsInStrip = 500
	mostShaded  = 3 // densities
)

// comparison is a number's values in each of some groups.
type comparison struct {
	values, by *table.Column
	groups     explore.Groups
	// colours is set where the groups are the outcome's classes.
	colours []charts.Colour
}

// compared divides a column by the outcome's classes, or else the outcome by the column.
func (s sheet) compared(draw func(comparison) charts.Chart) func(*table.Column) charts.Chart {
	return func(c *table.Column) charts.Chart {
		switch {
		case s.classified && c.Labelled():
			return s.shares(c)
		case s.classified:
			return draw(comparison{c, s.outcome, s.classes, palette(len(s.classes.Labels))})
		case c.Labelled():
			return draw(comparison{s.outcome, c, explore.GroupBy(c, charts.Distinct), nil})
		}
		return draw(comparison{s.outcome, c, explore.GroupBy(c, bands), nil})
	}
}

func palette(n int) []charts.Colour {
	colours := make([]charts.Colour, n)
	for i := range colours {
		colours[i] = charts.Palette(i)
	}
	return colours
}

func (c comparison) chart(reading string) charts.Chart {
	return charts.Chart{
		Reading: reading, X: axisOf(c.values), Y: charts.Axis{Name: c.by.Name, Labels: c.groups.Labels},
	}
}

// dots adds values to a group's line of the chart.
func (c comparison) dots(points *charts.Points, group int, values []float64) {
	for _, x := range values {
		points.X, points.Y = append(points.X, report.Num(x)), append(points.Y, report.Num(group))
		if c.colours != nil {
			points.Colours = append(points.Colours, c.colours[group])
		}
	}
}

func boxes(c comparison) charts.Chart {
	chart := c.chart("A box holds the middle half, split at the median; dots are far-out values.")
	drawn, outliers := charts.Boxes{Colours: c.colours}, charts.Points{}
	for group, values := range c.groups.Split(c.values.Numbers) {
		var five []float64
		if len(values) > 0 {
			// These five values have the same box as all the rows.
			b := explore.NewBox(values)
			five = []float64{b.Low, b.Q1, b.Median, b.Q3, b.High}
			c.dots(&outliers, group, b.Outliers)
		}
		drawn.Samples = append(drawn.Samples, charts.Nums(five))
	}
	chart.Add(drawn, outliers)
	return chart
}

func densities(c comparison) charts.Chart {
	chart := c.chart("Rows are divided by " + c.by.Name + "; where a curve is high, values are common.")
	chart.Y = charts.Axis{Name: "Density"}
	at, heights := explore.Densities(c.groups.Split(c.values.Numbers))
	for group, label := range c.groups.Labels {
		chart.Add(charts.Line{Name: label, Colour: charts.Palette(group), X: charts.Nums(at), Y: charts.Nums(heights[group]), Fill: len(heights) <= mostShaded})
	}
	return chart
}

func strips(c comparison) charts.Chart {
	values, most := c.values.Numbers, dotsInStrip/len(c.groups.Labels)
	var points charts.Points
	for group, rows := range c.groups.Sample(values, values, most) {
		c.dots(&points, group, take(values, rows))
	}
	chart := c.chart(eachDot(c.groups, c.groups.Clouds(values, values), most) + ".")
	chart.Add(points)
	return chart
}

func take(values []float64, rows []int) []float64 {
	return charts.Each(rows, func(row int) float64 { return values[row] })
}

// eachDot says which rows the dots stand for.
func eachDot(g explore.Groups, clouds []explore.Cloud, most int) string {
	switch {
	case !slices.ContainsFunc(clouds, func(c explore.Cloud) bool { return c.Rows > most }):
		return "Each dot is a row"
	case len(g.Labels) == 1:
		return "The dots are " + report.Count(most, "row") + " drawn at random"
	}
	return "The dots are up to " + report.Count(most, "row") + " drawn at random from each group"
}

// shares stands in where both columns are categories.
func (s sheet) shares(c *table.Column) charts.Chart {
	levels := explore.GroupBy(c, sharedRows)
	cells := charts.Each(levels.Cross(s.classes), func(counts []int) []report.Num {
		total := 0
		for _, count := range counts {
			total += count
		}
		return charts.Each(counts, func(count int) report.Num { return panel.PerCent(report.Num(count) / report.Num(total)) })
	})
	return charts.Chart{
		Reading: "Both are categories, so these are percentages: each line adds up to 100.",
		X:       charts.Axis{Name: s.outcome.Name, Labels: s.classes.Labels}, Y: charts.Axis{Name: c.Name, Labels: levels.Labels},
		// Shading from zero keeps 47 and 53 from looking like opposites.
		Marks: []charts.Mark{charts.HeatMap{Measure: "Per cent", Values: cells, Diverging: true}},
	}
}
