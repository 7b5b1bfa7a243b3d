//go:build !amd64

package boost

import "github.com/foldwise/foldwise/analytics/learn/internal/bins"

func addRows(into []bins.Histogram, codes [][quad]uint8, rows []uint32, cells []bins.Cell) {
	addRowsGo(into, codes, rows, cells)
}
