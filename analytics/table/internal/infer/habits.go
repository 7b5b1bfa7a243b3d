package infer

import (
	"math"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/table/internal/cell"
)

// Habits is how a file writes numbers and dates. It settles the columns that cannot settle
// themselves.
type Habits struct {
	// The user's choices: 0 and "" for none.
	ChosenMark  cell.Mark
	ChosenOrder string
	// ChosenYear ends the hundred years in which two-digit years lie.
	ChosenYear int
	// Semicolons separate cells mostly where the comma is the decimal mark.
	Semicolons bool

	point, comma bool
	orders       [3]bool
}

// Learn takes in what one column proves.
func (h *Habits) Learn(e *Evidence, kind Kind) {
	// A column of cells such as 1,2 may list choices, so it proves nothing about 24,000 beside it.
	if kind == Numbers && (h.Semicolons || !e.choices.possible()) {
		h.point, h.comma = h.point || e.Mark() == cell.Point, h.comma || e.Mark() == cell.Comma
	}
	if order, settled := e.Order(); settled && kind == Dates {
		h.orders[order] = true
	}
}

// Mark gives a column's decimal mark, and whether that was a guess that changes its values.
func (h *Habits) Mark(e *Evidence) (mark cell.Mark, guessed bool) {
	readable := e.point
	if h.ChosenMark == cell.Comma {
		readable = e.comma
	}
	switch {
	case h.ChosenMark != 0 && (e.mostly(readable) || e.Mark() == 0):
		return h.ChosenMark, false
	case e.Mark() != 0:
		return e.Mark(), false
	case h.comma && !h.point:
		// Only a comma proves this habit, and a program may still have written 1.234 beside it.
		return cell.Comma, strings.Contains(e.markMatters, ".")
	case h.point && !h.comma, e.markMatters == "":
		return cell.Point, false
	case strings.Contains(e.markMatters, "€"):
		return cell.Comma, true
	case strings.Contains(e.markMatters, "."):
		// Whoever pads 2.5 to 2.500 would have padded 987 too.
		return cell.Point, h.Semicolons || e.padded && e.unmarked
	case h.Semicolons:
		return cell.Comma, true
	}
	return cell.Point, !strings.ContainsAny(e.markMatters, "$£¥₹")
}

// Order gives a column's date order, and whether that was a guess that changes its values.
func (h *Habits) Order(e *Evidence) (order cell.Order, guessed bool) {
	if chosen := slices.Index(cell.Orders[:], h.ChosenOrder); chosen >= 0 && e.mostly(e.dates[chosen]) {
		return cell.Order(chosen), false
	}
	if order, settled := e.Order(); settled || e.orderMatters == "" {
		return order, false
	}
	monthFirst := e.slashed && !h.Semicolons && !h.comma
	if h.orders[cell.DayFirst] != h.orders[cell.MonthFirst] {
		monthFirst = h.orders[cell.MonthFirst]
	}
	if monthFirst {
		return cell.MonthFirst, true
	}
	return cell.DayFirst, true
}

// Ordered reports whether the column has dates that do not show their own order.
func (e *Evidence) Ordered() bool {
	_, settled := e.Order()
	return settled || e.orderMatters != ""
}

// Reader turns one cell into a column's value, or NaN.
type Reader func(cell.Cell) float64

// NumberReader reads numbers with a decimal mark.
func NumberReader(mark cell.Mark) Reader {
	return func(c cell.Cell) float64 {
		if x, ok := cell.Plain([]byte(c.Text), mark); ok && !c.Exact {
			return x
		}
		if n, ok := c.Number(mark); ok {
			return n.Value
		}
		return math.NaN()
	}
}

// DateReader reads dates in an order. Since the column is known to hold dates, it also takes
// 20240131, a bare year, and a spreadsheet's count of days. Two-digit years end at latestYear.
func DateReader(order cell.Order, latestYear int) Reader {
	return func(c cell.Cell) float64 {
		n, isNumber := c.Number(cell.Point)
		switch text := c.Text; {
		case !isNumber:
		case n.Whole && len(text) == 8:
			c = cell.Cell{Text: text[:4] + "-" + text[4:6] + "-" + text[6:]}
		case n.Whole && len(text) == 4:
			c = cell.Cell{Text: text + "-01"}
		case n.Value >= 10_000 && n.Value < 80_000:
			return n.Value - cell.SerialOf1970
		}
		d, ok := c.Date()
		switch {
		case !ok:
			return math.NaN()
		case d.ShortYear:
			return cell.IntoCentury(d.Days[order], latestYear)
		}
		return d.Days[order]
	}
}

// Allows reports whether nothing in the file, nor any choice, speaks against a date order.
func (h *Habits) Allows(e *Evidence, order cell.Order) bool {
	_, settled := e.Order()
	proved := slices.Contains(h.orders[:], true)
	return h.ChosenOrder == "" && e.dates[order] == slices.Max(e.dates[:]) && (settled || !proved || h.orders[order])
}
