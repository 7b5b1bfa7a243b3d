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

// Ladder is both groups' rows by rising value, so that any sample of them can be compared in one
// pass, without sorting.
type Ladder []rung

type rung struct {
	row int32
	// treated is 0 or 1. So is last, which marks the last row with its value.
	treated, last uint8
}

// Ladder takes the rows' [Order].
func (g Groups) Ladder(values []float64, order []int32) Ladder {
	const control, treated = 1, 2
	side := make([]uint8, len(values))
	for _, row := range g.Controls {
		side[row] = control
	}
	for _, row := range g.Treated {
		side[row] = treated
	}
	ladder, previous := make(Ladder, 0, len(g.Treated)+len(g.Controls)), math.NaN()
	for _, row := range order {
		if side[row] == 0 {
			continue
		}
		if values[row] == previous {
			ladder[len(ladder)-1].last = 0
		}
		ladder, previous = append(ladder, rung{row, side[row] - control, 1}), values[row]
	}
	return ladder
}

// KS is the Kolmogorov-Smirnov statistic: the widest gap between the groups' distribution
// functions. treated and controls are the groups' sizes in the sample.
func (l Ladder) KS(uses []int32, treated, controls int) float64 {
	steps := [2]int{-treated, controls} // whole numbers, so that equal gaps compare equal
	gap, widest := 0, 0
	for _, r := range l {
		gap += int(uses[r.row]) * steps[r.treated&1]
		widest = max(widest, max(gap, -gap)*int(r.last))
	}
	return float64(widest) / (float64(treated) * float64(controls))
}

// pooled counts a sample's uses of each distinct value, in rising order.
func (l Ladder) pooled(uses []int32) (counts []int) {
	count := 0
	for _, r := range l {
		if count += int(uses[r.row]); r.last == 1 && count > 0 {
			counts, count = append(counts, count), 0
		}
	}
	return counts
}
