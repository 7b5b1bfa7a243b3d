package panel

import (
	"context"
	"io"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
)

// Table is a component. One with no rows renders as nothing.
type Table struct {
	Title, Reading string
	Columns        []Column
	// Rows each begin with the cell that names them.
	Rows [][]Cell
	Size charts.Size
}

// Column is a table's heading. Terms of the glossary in it are explained, unless it has its own Help.
type Column struct {
	Label, Help string
	// Words aligns it left. All but the first column are otherwise taken for figures.
	Words bool
}

// Cell is one entry of a table. All of it is optional.
type Cell struct {
	Text string
	// Detail goes in small type underneath, and Help explains the text on demand.
	Detail, Help string
	Colour       charts.Colour
	Badge        string
	Tone         views.Tone
	Strong       bool
	// Link is where the text leads.
	Link string
	// Action starts a run, and is shown only to those who may.
	Action views.Link
}

// Columns makes plain headings.
func Columns(labels ...string) []Column {
	return charts.Each(labels, func(label string) Column { return Column{Label: label} })
}

// Add appends a row.
func (t *Table) Add(cells ...Cell) { t.Rows = append(t.Rows, cells) }

// Render implements templ.Component.
func (t Table) Render(ctx context.Context, w io.Writer) error {
	if len(t.Rows) == 0 {
		return nil
	}
	return table(t).Render(ctx, w)
}

// Text is a cell of words.
func Text(text string) Cell { return Cell{Text: text} }

// Number is a cell at four significant digits.
func Number(x report.Num) Cell { return Text(x.String()) }

// Count is a cell that holds a whole number.
func Count(n int) Cell { return Text(report.Integer(n)) }

// P is a cell that holds a p-value.
func P(p report.Num) Cell {
	if p < 0.001 {
		return Text("< 0.001")
	}
	return Text(report.Figure(float64(p), 2))
}

// Span words an interval, or is empty if there is none.
func Span(lower, upper report.Num) string {
	if !lower.Defined() || !upper.Defined() || lower == upper {
		return ""
	}
	digits := 3
	if upper-lower < 0.02*max(upper, -lower) {
		digits = 4
	}
	return report.Figure(float64(lower), digits) + " to " + report.Figure(float64(upper), digits)
}

// Estimate is a number with its interval underneath.
func Estimate(x, lower, upper report.Num) Cell {
	return Cell{Text: x.String(), Detail: Span(lower, upper)}
}
