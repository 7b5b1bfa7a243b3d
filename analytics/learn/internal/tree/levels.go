package tree

import (
	"cmp"
	"iter"
	"math/bits"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
)

// Missing is the code of a missing value, and of a level without training rows.
const Missing = 255

// Set is a set of codes.
type Set [4]uint64

// Add puts a code in the set.
func (s *Set) Add(code uint8) { s[code>>6] |= 1 << (code & 63) }

// Bit is 1 for a code in the set, and 0 for any other.
func (s *Set) Bit(code uint8) int { return int(s[code>>6] >> (code & 63) & 1) }

// All gives the codes in rising order.
func (s *Set) All() iter.Seq[uint8] {
	return func(yield func(uint8) bool) {
		for w, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(uint8(w<<6 | bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}

// Invert swaps the codes inside the set for those outside.
func (s *Set) Invert() { *s = Set{^s[0], ^s[1], ^s[2], ^s[3]} }

// Levels gives each level of a category a one-byte code. It is nil for a number.
type Levels []uint8

// NewLevels codes a feature's levels, commonest first. Those beyond the 254 commonest share one
// code.
func NewLevels(f *learn.Feature) Levels {
	if !f.Categorical() {
		return nil
	}
	counts := make([]int, max(1, len(f.Levels)))
	for _, v := range f.Values {
		if v >= 0 {
			counts[int(v)]++
		}
	}
	order := stats.Sequence(len(counts))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(counts[b], counts[a]) })
	levels := make(Levels, len(counts))
	for rank, level := range order {
		levels[level] = uint8(min(rank, Missing-1))
		if counts[level] == 0 {
			levels[level] = Missing
		}
	}
	return levels
}

// Code gives the code of a level index, which may be NaN.
func (l Levels) Code(level float64) uint8 {
	if level >= 0 && level < float64(len(l)) {
		return l[int(level)]
	}
	return Missing
}

// Codes codes a whole column.
func (l Levels) Codes(values []float64) []uint8 {
	codes := make([]uint8, len(values))
	for i, v := range values {
		codes[i] = l.Code(v)
	}
	return codes
}
