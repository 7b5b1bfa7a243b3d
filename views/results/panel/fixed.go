package panel

import (
	"math"
	"strconv"

	"github.com/foldwise/foldwise/analytics/report"
)

// Fixed is a cell with so many decimals, for a number on a known scale such as a correlation.
func Fixed(x report.Num, decimals int) Cell {
	if !x.Defined() {
		return Number(x)
	}
	if math.Round(float64(x)*math.Pow10(decimals)) == 0 {
		x = 0 // not -0.00
	}
	return Text(strconv.FormatFloat(float64(x), 'f', decimals, 64))
}

// PerCent turns a share into a percentage that is short enough for a cell of a heat map.
func PerCent(share report.Num) report.Num { return report.Num(math.Round(1000*float64(share)) / 10) }
