package design

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// nearlyAll is the share of values that must differ in a key. It allows for some repeated rows.
const nearlyAll = 0.95

// identifies says why a column looks like a key or a row number, or gives "". A column that is
// alone is the user's only predictor, and only its name can count against it.
func identifies(c *table.Column, alone bool) string {
	if c.Labelled() {
		present, distinct := 0, 0
		for _, count := range levelCounts(c) {
			present += count
			distinct += min(count, 1)
		}
		return unrepeated(distinct, present)
	}
	if !wholeNumbers(c) {
		return ""
	}
	words := splitWords(c.Name)
	named := namesKey(words)
	if !named && (alone || slices.ContainsFunc(words, isMeasure) && c.Name != "X") { // R calls row names X
		return ""
	}
	values := stats.Present(c.Numbers)
	present, low, high := len(values), slices.Min(values), slices.Max(values)
	// Rows may have been set aside since they were numbered, so some numbers may be absent.
	ordered, span := slices.IsSorted(values), (high-low+1)/float64(present)
	dense := span >= nearlyAll && (span <= 1.1 || ordered && span <= 1.5)
	years := low >= 1700 && high <= 2100
	long := present >= 50 || present >= 20 && ordered && (low == 0 || low == 1)
	// Prices can all have seven or eight digits, so at that length the name must agree.
	issued := present >= 20 && sameLength(low, high, ordered) && (low >= 1e8 || slices.ContainsFunc(words, isCounter))
	if !named && !issued && (!dense || years || !long) {
		return ""
	}
	slices.Sort(values)
	why := unrepeated(len(slices.Compact(values)), present)
	if why != "" && ordered && dense {
		return "it numbers the rows from " + table.FormatNumber(low) + " to " + table.FormatNumber(high)
	}
	return why
}

func unrepeated(distinct, present int) string {
	if present < 3 || float64(distinct) < nearlyAll*float64(present) {
		return ""
	}
	return "it has " + report.Count(distinct, "different value") + " in " + report.Count(present, "row")
}

// sameLength recognises issued numbers, such as account numbers: all have the same number of digits,
// seven or more. Unix times look alike, and are told apart by being sorted or lying in 2001 to 2039.
func sameLength(low, high float64, ordered bool) bool {
	const shortest = 1e6
	if low < shortest || math.Floor(math.Log10(low)) != math.Floor(math.Log10(high)) {
		return false
	}
	for _, perSecond := range []float64{1, 1e3} {
		if low >= 1e9*perSecond && high < 2.2e9*perSecond {
			return false
		}
	}
	return !ordered
}

func wholeNumbers(c *table.Column) bool {
	return c.Type == table.Number && !slices.ContainsFunc(c.Numbers, func(x float64) bool { return x != math.Floor(x) && !math.IsNaN(x) })
}
