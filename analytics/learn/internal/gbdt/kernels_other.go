//go:build !amd64

package gbdt

import "github.com/foldwise/foldwise/analytics/learn/internal/bins"

func count(histogram []bin, codes [][lanes]uint8, rows []uint32, cells []bins.Cell) {
	countGo(histogram, codes, rows, cells)
}

func subtract(from, other []bin)                      { subtractGo(from, other) }
func addGains(into []gains, histogram []bin, s *scan) { addGainsGo(into, histogram, s) }

func bestCuts(best *[lanes]rating, all []gains, noise []float32) { bestCutsGo(best, all, noise) }
