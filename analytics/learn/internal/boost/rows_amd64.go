package boost

import "github.com/foldwise/foldwise/analytics/learn/internal/bins"

// addRows is [addRowsGo] with prefetching, which Go cannot express: a deep node's rows are
// scattered, and each would otherwise wait on memory. into holds one to five quads, and no index
// is checked.
//
//go:noescape
func addRows(into []bins.Histogram, codes [][quad]uint8, rows []uint32, cells []bins.Cell)
