//go:build !amd64

package bins

import "github.com/foldwise/foldwise/analytics/learn/internal/tree"

func scanBins(s *Search, h *Histogram, bins int, left Cell) rating {
	return scanBinsGo(s, h, bins, left)
}

func scanFew(s *Search, f *Few, codes []uint8, shift uint8) rating {
	return scanFewGo(s, f, codes, shift)
}

func partition(right *tree.Set, codes []uint8, rows, out []uint32) int {
	return partitionGo(right, codes, rows, out)
}
