package boost

import "github.com/foldwise/foldwise/analytics/learn/internal/bins"

// addRowsGo adds each row's cell to one bin of each of a panel's histograms.
func addRowsGo(into []bins.Histogram, codes [][quad]uint8, rows []uint32, cells []bins.Cell) {
	quads := len(into) / quad
	for _, row := range rows {
		cell, rest := cells[row], into
		for _, c := range codes[int(row)*quads:][:quads] {
			four := (*[quad]bins.Histogram)(rest)
			four[0][c[0]] += cell
			four[1][c[1]] += cell
			four[2][c[2]] += cell
			four[3][c[3]] += cell
			rest = rest[quad:]
		}
	}
}
