package infer

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/scan"
)

// Plan chooses how to gather a column, from its first rows. Gathering plain numbers at once is
// only a short cut: [Confirm] checks afterwards that reading the words would have given the same.
func Plan(sample *scan.Column, e *Evidence, h *Habits) scan.Mode {
	mark, guessed := h.Mark(e)
	if guessed || e.present == 0 || e.Kind() != Numbers {
		return scan.Words
	}
	for _, raw := range sample.Texts {
		if _, plain := cell.Plain([]byte(raw), mark); !plain && cell.New(raw).IsValue() {
			return scan.Words
		}
	}
	return scan.Mode(mark)
}

// Confirm reports whether a column that was gathered as numbers is one: every cell that the short
// cut declined must be a gap, or one of a few slips.
func Confirm(c *scan.Column, sample *Evidence) bool {
	if !fewSlips(c) {
		return false
	}
	// With no marks in the sample, later fractions might have been 1.234 meaning 1234.
	return sample.Mark() != 0 || sample.markMatters != "" || !slices.ContainsFunc(c.Numbers, func(x float64) bool { return x > math.Floor(x) })
}

func fewSlips(c *scan.Column) bool {
	var e Evidence
	if e.Weigh(c); e.present == 0 {
		return true
	}
	if e.distinctNumbers > 0 {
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
