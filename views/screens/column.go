package screens

import (
	"math"
	"slices"
	"strconv"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/views"
)

const (
	mostBars       = 20
	mostCellRunes  = 200
	mostReordered  = 100
	levelsInALine  = 4
	histogramUnits = 100 // its height in the SVG's own units
)

func typeOptions() []views.Option {
	return []views.Option{
		{Value: string(table.Number), Label: "Number"},
		{Value: string(table.Category), Label: "Category"},
		{Value: string(table.Date), Label: "Date"},
		{Value: string(table.Text), Label: "Text"},
	}
}

func typeLabel(t table.Type) string {
	options := typeOptions()
	return options[max(0, slices.IndexFunc(options, func(o views.Option) bool { return o.Value == string(t) }))].Label
}

// valueWords says in a line what a column holds.
func valueWords(c table.ColumnProfile) string {
	switch {
	case c.Distinct == 0:
		return "Empty"
	case c.Type == table.Date:
		return c.Min.String() + " to " + c.Max.String()
	case c.Type == table.Number:
		return brief(c.Min.Value) + " to " + brief(c.Max.Value) + ", average " + brief(average(c))
	case c.Type == table.Text:
		return report.Count(c.Distinct, "different value")
	}
	labels := make([]string, c.Distinct)
	for i, level := range c.Levels[:min(len(c.Levels), levelsInALine, c.Distinct)] {
		labels[i] = clipped(level.Label)
	}
	return report.List(labels, levelsInALine)
}

// average is 0 for a centred column, whose mean is only rounding error.
func average(c table.ColumnProfile) report.Num {
	if math.Abs(float64(c.Mean)) < 1e-12*float64(c.Max.Value-c.Min.Value) {
		return 0
	}
	return c.Mean
}

// brief writes a value at four significant digits, without the zeros that it never had. What may
// be a year gets no thousands mark.
func brief(x report.Num) string {
	if x >= 1800 && x < 2200 {
		return strconv.FormatFloat(float64(x), 'f', 0, 64)
	}
	for digits := 1; digits < 4; digits++ {
		if rounded, _ := strconv.ParseFloat(strconv.FormatFloat(float64(x), 'e', digits-1, 64), 64); rounded == float64(x) {
			return report.Figure(float64(x), digits)
		}
	}
	return x.String()
}

func clipped(text string) string {
	if runes := []rune(text); len(runes) > mostCellRunes {
		return string(runes[:mostCellRunes]) + "…"
	}
	return text
}

// barHeights scales a column's histogram, or the counts of its first levels. A count above 0
// always shows.
func barHeights(c table.ColumnProfile) []int {
	counts := slices.Clone(c.Histogram)
	if c.Type == table.Category {
		for _, level := range c.Levels[:min(len(c.Levels), mostBars)] {
			counts = append(counts, level.Count)
		}
	}
	tallest := slices.Max(append([]int{1}, counts...))
	for i, count := range counts {
		if count > 0 {
			counts[i] = max(histogramUnits/25, count*histogramUnits/tallest)
		}
	}
	return counts
}
