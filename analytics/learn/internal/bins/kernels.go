package bins

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

// This file has the hot loops in plain Go. Their AVX2 forms give the same bits.

// rating is a cut's score with its position in the lowest byte, or 0 for no cut. Positive floats
// order as their bits do, so an integer maximum finds the first best cut without a branch.
type rating uint64

// rate scores the cut at a position, which has left on its left.
func (s *Search) rate(left Cell, position int) rating {
	if left.Weight() < s.MinWeight || left.Weight() > s.Total.Weight()-s.MinWeight {
		return 0
	}
	sl, wl := left.Sum(), float64(left.Weight())+s.Penalty
	sr, wr := s.Total.Sum()-sl, float64(s.Total.Weight())+2*s.Penalty-wl
	return rating(math.Float64bits((sl*sl*wr+sr*sr*wl)/(wl*wr))|0xff) - rating(position)
}

// scanBinsGo rates the best cut after one of the first bins, given what is on the left already.
func scanBinsGo(s *Search, h *Histogram, bins int, left Cell) (best rating) {
	for i, c := range h[:bins] {
		if c != 0 || i == 0 {
			left += c
			best = max(best, s.rate(left, i))
		}
	}
	return best
}

// scanFewGo rates the best cut after one of the rows' codes, once shift is added to each.
func scanFewGo(s *Search, f *Few, codes []uint8, shift uint8) (best rating) {
	var space [FewRows]uint16
	keys := space[:f.n]
	for i := range keys {
		keys[i] = uint16(codes[f.rows[i]]+shift)<<8 | uint16(i)
	}
	slices.Sort(keys)
	var left Cell
	for i, key := range keys {
		if left += f.cell(int(key & 0xff)); i+1 < len(keys) && key>>8 != keys[i+1]>>8 {
			best = max(best, s.rate(left, int(key>>8)))
		}
	}
	return best
}

// partitionGo is [Matrix.Partition].
func partitionGo(right *tree.Set, codes []uint8, rows, out []uint32) int {
	front, back := 0, len(rows)-1
	for _, row := range rows {
		side := right.Bit(codes[row])
		out[front], out[back] = row, row
		front += 1 - side
		back -= side
	}
	return front
}
