package twosample

import (
	"cmp"
	"math"
	"slices"
)

// Order lists the rows that have a value, by rising value.
func Order(values []float64) []int32 {
	type entry struct {
		value float64
		row   int32
	}
	entries := make([]entry, 0, len(values))
	for row, x := range values {
		if !math.IsNaN(x) {
			entries = append(entries, entry{x, int32(row)})
		}
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.value, b.value) })
	order := make([]int32, len(entries))
	for i, e := range entries {
		order[i] = e.row
	}
	return order
}

// SortedRows is both groups' rows by rising value, so that any sample of them can be compared in one
// pass, without sorting.
type SortedRows []sortedRow

type sortedRow struct {
	row int32
	// treated is 0 or 1. So is last, which marks the last row with its value.
	treated, last uint8
}

// SortedRows takes the rows' [Order].
func (g Groups) SortedRows(values []float64, order []int32) SortedRows {
	const control, treated = 1, 2
	side := make([]uint8, len(values))
	for _, row := range g.Controls {
		side[row] = control
	}
	for _, row := range g.Treated {
		side[row] = treated
	}
	sorted, previous := make(SortedRows, 0, len(g.Treated)+len(g.Controls)), math.NaN()
	for _, row := range order {
		if side[row] == 0 {
			continue
		}
		if values[row] == previous {
			sorted[len(sorted)-1].last = 0
		}
		sorted, previous = append(sorted, sortedRow{row, side[row] - control, 1}), values[row]
	}
	return sorted
}

// KS is the Kolmogorov-Smirnov statistic: the largest distance between the groups' distribution
// functions. treated and controls are the groups' sizes in the sample.
func (l SortedRows) KS(uses []int32, treated, controls int) float64 {
	steps := [2]int{-treated, controls} // whole numbers, so that equal distances compare equal
	distance, widest := 0, 0
	for _, r := range l {
		distance += int(uses[r.row]) * steps[r.treated&1]
		widest = max(widest, max(distance, -distance)*int(r.last))
	}
	return float64(widest) / (float64(treated) * float64(controls))
}

// pooled counts a sample's uses of each distinct value, in rising order.
func (l SortedRows) pooled(uses []int32) (counts []int) {
	count := 0
	for _, r := range l {
		if count += int(uses[r.row]); r.last == 1 && count > 0 {
			counts, count = append(counts, count), 0
		}
	}
	return counts
}
