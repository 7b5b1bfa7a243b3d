// Package infer decides what a column holds, from all of its cells at once.
package infer

import (
	"math"
	"strings"

	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/scan"
)

// fewValues is the most distinct numbers that could as well be the answers of a category.
const fewValues = 10

// Kind is what a column holds.
type Kind int

// The kinds.
const (
	Labels Kind = iota
	Numbers
	Dates
)

// Evidence counts the rows that each way of reading a column would explain.
type Evidence struct {
	present      int    // rows whose value is not missing
	point, comma int    // rows that are numbers with that decimal mark
	dates        [3]int // rows that are dates in each order
	// How the ways differ, each with a cell that shows it.
	markMatters, orderMatters string

	distinctNumbers int
	dress           dress
	repeatedWord    bool
	code, notWhole  bool
	// Whether any number ends in a zero after its mark, as 2.500 does, and any has no mark, as 987.
	padded, unmarked   bool
	inexact            bool // whether any number is text, which the decimal mark could change
	slashed, shortYear bool

	choices                  choices
	twins                    twins
	seasons, distinctSeasons int
}

// Weigh adds the evidence of some cells.
func (e *Evidence) Weigh(c *scan.Column) {
	for i, raw := range c.Texts {
		text, rows := cell.New(raw), c.Counts[i]
		if text.Missingness() != cell.Present {
			continue
		}
		e.present += rows
		isNumber := e.weighNumber(text, rows)
		e.choices.add(text, isNumber)
		if !isNumber && !e.weighDate(text, rows) && rows >= 3 {
			e.repeatedWord = true
		}
	}
}

func (e *Evidence) weighNumber(text cell.Cell, rows int) bool {
	point, isPoint := text.Number(cell.Point)
	comma, isComma := point, isPoint
	if !point.Whole || !isPoint {
		comma, isComma = text.Number(cell.Comma)
	}
	if !isPoint && !isComma {
		return false
	}
	if isPoint {
		e.point += rows
	}
	if isComma {
		e.comma += rows
	}
	if isPoint && isComma && point.Value != comma.Value && e.markMatters == "" {
		e.markMatters = text.Text
	}
	if e.distinctNumbers++; isPoint {
		e.dress.add(point)
	} else {
		e.dress.add(comma)
	}
	e.code = e.code || (isPoint && point.Code)
	e.notWhole = e.notWhole || !isPoint || !point.Whole && !point.Code
	e.padded = e.padded || isPoint && isComma && point.Value != comma.Value && strings.HasSuffix(text.Text, "0")
	e.unmarked = e.unmarked || point.Whole && point.Value != 0
	e.inexact = e.inexact || !text.Exact
	return true
}

func (e *Evidence) weighDate(text cell.Cell, rows int) bool {
	if text.IsSeason() {
		e.seasons += rows
		e.distinctSeasons++
	}
	d, ok := text.Date()
	if !ok {
		return false
	}
	for order, day := range d.Days {
		if !math.IsNaN(day) {
			e.dates[order] += rows
		}
	}
	e.shortYear = e.shortYear || d.ShortYear
	if math.Abs(d.Days[cell.DayFirst]-d.Days[cell.MonthFirst]) > 0 && e.orderMatters == "" {
		e.orderMatters, e.slashed = text.Text, d.Slashed
	}
	return true
}

// mostly reports whether the cells that are not of a kind are few enough to be typing errors.
func (e *Evidence) mostly(good int) bool {
	bad := e.present - good
	return 10*bad <= e.present || (bad <= 3 && good >= 3*bad*bad)
}

// Kind is the kind that the evidence supports. A column of nothing but missing values is numbers.
func (e *Evidence) Kind() Kind {
	switch {
	case e.code && !e.notWhole, e.twins.codes, e.choices.likely(), e.areSeasons():
	case e.repeatedWord && e.distinctNumbers > 0 && e.distinctNumbers <= fewValues: // 0, 1, 2, 3+
	case e.mostly(max(e.point, e.comma)):
		return Numbers
	case e.mostly(max(e.dates[0], e.dates[1], e.dates[2])):
		return Dates
	}
	return Labels
}

func (e *Evidence) areSeasons() bool { return e.distinctSeasons > 1 && e.mostly(e.seasons) }

// Mark is the decimal mark that explains more rows, or 0 in a tie.
func (e *Evidence) Mark() cell.Mark {
	switch {
	case e.point > e.comma:
		return cell.Point
	case e.comma > e.point:
		return cell.Comma
	}
	return 0
}

// Order is the order that explains more rows than the others.
func (e *Evidence) Order() (order cell.Order, settled bool) {
	day, month, year := e.dates[cell.DayFirst], e.dates[cell.MonthFirst], e.dates[cell.YearFirst]
	switch {
	case year > max(day, month):
		return cell.YearFirst, true
	case month > day:
		return cell.MonthFirst, true
	}
	return cell.DayFirst, day > month
}

// Unsettled reports whether more rows could change how these are read.
func (e *Evidence) Unsettled() bool {
	_, settled := e.Order()
	return (e.markMatters != "" && e.Mark() == 0) || (e.orderMatters != "" && !settled)
}

// Ample reports whether so many rows agree that no more need be weighed.
func (e *Evidence) Ample() bool {
	const margin = 100
	return max(e.point-e.comma, e.comma-e.point, e.dates[0]-e.dates[1], e.dates[1]-e.dates[0]) >= margin
}

// Doubtful is a cell whose value depends on the decimal mark.
func (e *Evidence) Doubtful() cell.Cell { return cell.Cell{Text: e.markMatters} }
