package gbdt

import (
	"golang.org/x/sys/cpu"

	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
)

func subtract(from, other []bin) {
	if cpu.X86.HasAVX2 {
		subtractAVX2(from, other)
	} else {
		subtractGo(from, other)
	}
}

func addGains(into []gains, histogram []bin, s *scan) {
	if cpu.X86.HasAVX2 {
		addGainsAVX2(into, histogram, s)
	} else {
		addGainsGo(into, histogram, s)
	}
}

func bestCuts(best *[lanes]rating, all []gains, noise []float32) {
	if cpu.X86.HasAVX2 {
		bestCutsAVX2(best, all, noise)
	} else {
		bestCutsGo(best, all, noise)
	}
}

// The kernels check no index, and those over bins need at least one.

// count is [countGo] with prefetching, since a deep node's rows are scattered.
//
//go:noescape
func count(histogram []bin, codes [][lanes]uint8, rows []uint32, cells []bins.Cell)

//go:noescape
func subtractAVX2(from, other []bin)

//go:noescape
func addGainsAVX2(into []gains, histogram []bin, s *scan)

//go:noescape
func bestCutsAVX2(best *[lanes]rating, all []gains, noise []float32)
