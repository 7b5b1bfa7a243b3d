package twosample

import (
	"context"
	"math/rand/v2"
	"slices"
)

// Histogram is a match's count in each cell that it touches. It is immutable.
type Histogram struct {
	rows  int
	cells []cell
}

type cell struct {
	rows   []int32
	wanted int
}

// NewHistogram takes each row's cell, from [Cross], and how many times the match uses it.
func NewHistogram(cellOf []int32, count int, uses []int32) *Histogram {
	all, sizes := make([]cell, count), make([]int32, count)
	for row, c := range cellOf {
		all[c].wanted += int(uses[row])
		sizes[c]++
	}
	space := make([]int32, len(cellOf))
	for c, size := range sizes {
		all[c].rows, space = space[:0:size], space[size:]
	}
	for row, c := range cellOf {
		all[c].rows = append(all[c].rows, int32(row))
	}
	return &Histogram{rows: len(cellOf), cells: slices.DeleteFunc(all, func(c cell) bool { return c.wanted == 0 })}
}

// Reachable marks the rows that a sample may hold.
func (h *Histogram) Reachable() []bool {
	reachable := make([]bool, h.rows)
	for _, c := range h.cells {
		for _, row := range c.rows {
			reachable[row] = true
		}
	}
	return reachable
}

// NeedsRepeats reports whether some cell has fewer rows than the match counts in it.
func (h *Histogram) NeedsRepeats() bool {
	return slices.ContainsFunc(h.cells, func(c cell) bool { return c.wanted > len(c.rows) })
}

// Draw gives how many times one new sample uses each row. Without replacement, the histogram
// must not need repeats.
func (h *Histogram) Draw(ctx context.Context, replace bool, random *rand.Rand) ([]int32, error) {
	const checkEvery = 1 << 20
	uses, drawn := make([]int32, h.rows), 0
	for _, c := range h.cells {
		for k := range c.wanted {
			if drawn++; drawn%checkEvery == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
			if replace {
				uses[c.rows[random.IntN(len(c.rows))]]++
				continue
			}
			// Floyd's algorithm (Bentley and Floyd 1987) makes every subset equally likely.
			last := len(c.rows) - c.wanted + k
			row := c.rows[random.IntN(last+1)]
			if uses[row] > 0 {
				row = c.rows[last]
			}
			uses[row] = 1
		}
	}
	return uses, nil
}
