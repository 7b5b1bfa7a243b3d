package infer

import (
	"math"
	"slices"
	"time"

	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/scan"
)

// Plan chooses how to gather a column of the given kind, from its first rows. Gathering values at
// once is only a short cut. It declines any cell that could change the evidence, and [Confirm] then checks
// that reading the words would have given the same.
func Plan(sample *scan.Column, e *Evidence, kind Kind, h *Habits) scan.Mode {
	varied := 4*len(sample.Texts) > len(sample.Codes) // else each distinct text is best read once
	switch {
	case e.present == 0, kind != e.Kind(), kind == Labels:
	case kind == Numbers:
		return planNumbers(sample, e, h, varied)
	case varied && (!e.shortYear || h.ChosenYear == 0):
		if order, guessed := h.Order(e); !guessed {
			ordered, shortYear := e.Ordered(), e.shortYear
			thisYear := time.Now().Year()
			return scan.Mode{Values: true, Read: func(c cell.Cell) (float64, bool) {
				d, ok := c.Date()
				day := d.Days[order]
				// A two-digit year in the future puts the century of the whole column in doubt.
				return day, ok && !math.IsNaN(day) && (ordered || !d.Ordered) && (!d.ShortYear || shortYear && cell.YearOf(day) <= thisYear)
			}}
		}
	}
	return scan.Mode{}
}

func planNumbers(sample *scan.Column, e *Evidence, h *Habits, varied bool) scan.Mode {
	mark, guessed := h.Mark(e)
	mode := scan.Mode{Values: true, Mark: mark}
	dressed := slices.ContainsFunc(sample.Texts, func(raw string) bool {
		_, plain := cell.Plain([]byte(raw), mark)
		return !plain && cell.New(raw).IsValue()
	})
	switch {
	case guessed, dressed && (!varied || !e.showsMark()):
		return scan.Mode{}
	case dressed:
		seen := e.dress
		if seen.percent {
			mode.Mark = 0
		}
		mode.Read = func(c cell.Cell) (float64, bool) {
			n, ok := c.Number(mark)
			return n.Value, ok && seen.includes(n)
		}
	}
	return mode
}

func (e *Evidence) showsMark() bool { return e.Mark() != 0 || e.markMatters != "" }

// Confirm reports whether a column that was gathered as values can stay so: every cell that was
// declined must be a missing value, or one of a few typing errors.
func Confirm(c *scan.Column, sample *Evidence) bool {
	if !fewUnreadable(c) {
		return false
	}
	// With no marks in the sample, later fractions might have been 1.234 meaning 1234.
	return sample.Kind() == Dates || sample.showsMark() || !sample.inexact || !slices.ContainsFunc(c.Numbers, func(x float64) bool { return x > math.Floor(x) })
}

func fewUnreadable(c *scan.Column) bool {
	var e Evidence
	if e.Weigh(c); e.present == 0 {
		return true
	}
	if e.distinctNumbers > 0 || e.dates != [3]int{} || e.choices.lists > 0 || slices.ContainsFunc(c.Texts, isFlagged) {
		return false
	}
	var seen []float64
	for _, x := range c.Numbers {
		if math.IsNaN(x) {
			continue
		}
		e.present, e.point = e.present+1, e.point+1
		if len(seen) <= fewValues && !slices.Contains(seen, x) {
			seen = append(seen, x)
		}
	}
	e.distinctNumbers = len(seen)
	return e.Kind() == Numbers
}
