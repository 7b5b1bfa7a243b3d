package shaping

import (
	"context"
	"math"

	"github.com/foldwise/foldwise/analytics/table"
)

// groups numbers the rows that agree in every key, in order of first appearance. Missing values agree
// with each other.
type groups struct {
	of    []int32 // each row's group
	first []int32 // each group's first row
}

func groupRows(ctx context.Context, keys []*table.Column, rows int) (groups, error) {
	g := groups{of: make([]int32, rows), first: make([]int32, min(1, rows))}
	for _, key := range keys {
		if len(g.first) == rows { // every row stands alone already
			break
		}
		if err := ctx.Err(); err != nil {
			return g, err
		}
		g.refine(codesOf(key))
	}
	return g, nil
}

// directSlots is the longest array, beyond one slot a row, that is worth using in place of a hash table.
const directSlots = 1 << 20

// refine splits the groups by a further key, whose codes run from -1 to levels-1.
func (g *groups) refine(codes []int32, levels int) {
	width := int64(levels) + 1
	slots := int64(len(g.first)) * width
	g.first = nil
	if slots <= int64(len(codes))+directSlots {
		known := make([]int32, slots) // each pair's group, plus one
		for row, code := range codes {
			slot := &known[int64(g.of[row])*width+int64(code)+1]
			if *slot == 0 {
				g.first = append(g.first, int32(row))
				*slot = int32(len(g.first))
			}
			g.of[row] = *slot - 1
		}
		return
	}
	known := map[int64]int32{}
	for row, code := range codes {
		pair := int64(g.of[row])*width + int64(code) + 1
		group, seen := known[pair]
		if !seen {
			group = int32(len(g.first))
			known[pair] = group
			g.first = append(g.first, int32(row))
		}
		g.of[row] = group
	}
}

// codesOf gives equal values equal codes below levels, and a missing value -1.
func codesOf(c *table.Column) (codes []int32, levels int) {
	if c.Labelled() {
		return c.Codes, len(c.Levels)
	}
	codes = make([]int32, len(c.Numbers))
	if low, span, whole := wholeSpan(c.Numbers); whole && span < float64(len(codes)+directSlots) {
		for row, x := range c.Numbers {
			if codes[row] = -1; !math.IsNaN(x) {
				codes[row] = int32(x - low)
			}
		}
		return codes, int(span) + 1
	}
	known := map[uint64]int32{}
	for row, x := range c.Numbers {
		if codes[row] = -1; math.IsNaN(x) {
			continue
		}
		bits := math.Float64bits(x + 0) // adding zero turns -0 into 0
		code, seen := known[bits]
		if !seen {
			code = int32(len(known))
			known[bits] = code
		}
		codes[row] = code
	}
	return codes, len(known)
}

// wholeSpan gives the least value and the range of numbers that are all whole.
func wholeSpan(values []float64) (low, span float64, whole bool) {
	low, high := math.Inf(1), math.Inf(-1)
	for _, x := range values {
		if x < low {
			low = x
		}
		if x > high {
			high = x
		}
		if x > math.Floor(x) {
			return 0, 0, false
		}
	}
	return low, high - low, high >= low
}

// members lists the rows of each group, in their order: group k has rows[start[k]:start[k+1]].
func members(groupOf []int32, count int) (rows, start []int32) {
	start = make([]int32, count+2)
	for _, group := range groupOf {
		start[group+2]++
	}
	for k := 2; k < len(start); k++ {
		start[k] += start[k-1]
	}
	rows = make([]int32, len(groupOf))
	for row, group := range groupOf {
		rows[start[group+1]] = int32(row)
		start[group+1]++
	}
	return rows, start[:count+1]
}
