package bins

import (
	"golang.org/x/sys/cpu"

	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

func scanBins(s *Search, h *Histogram, bins int, left Cell) rating {
	if cpu.X86.HasAVX2 {
		return scanBinsAVX2(s, h, bins, left)
	}
	return scanBinsGo(s, h, bins, left)
}

func scanFew(s *Search, f *Few, codes []uint8, shift uint8) rating {
	if cpu.X86.HasAVX2 {
		return scanFewAVX2(s, f, codes, shift)
	}
	return scanFewGo(s, f, codes, shift)
}

func partition(right *tree.Set, codes []uint8, rows, out []uint32) int {
	// Each step writes eight rows at both ends of the space that is left, so the last are done singly.
	if !cpu.X86.HasAVX2 || len(rows) < 2*lanes {
		return partitionGo(right, codes, rows, out)
	}
	done := len(rows)/lanes*lanes - lanes
	left := partitionAVX2(right, codes, rows[:done], out[:len(rows)], &partings)
	return left + partitionGo(right, codes, rows[done:], out[left:])
}

// partings lists, for each mask of the lanes that go right, the others in order and then those
// backwards.
var partings = func() (table [1 << lanes][lanes]uint8) {
	for mask := range table {
		front, back := 0, lanes-1
		for lane := range uint8(lanes) {
			table[mask][front], table[mask][back] = lane, lane
			front += 1 - mask>>lane&1
			back -= mask >> lane & 1
		}
	}
	return table
}()

// The kernels check no index, and read [codePadding] bytes beyond a code.

//go:noescape
func scanBinsAVX2(s *Search, h *Histogram, bins int, left Cell) rating

// scanFewAVX2 sorts nothing: for eight rows at a time, it totals every row whose code is no higher.
//
//go:noescape
func scanFewAVX2(s *Search, f *Few, codes []uint8, shift uint8) rating

//go:noescape
func partitionAVX2(right *tree.Set, codes []uint8, rows, out []uint32, orders *[1 << lanes][lanes]uint8) int
