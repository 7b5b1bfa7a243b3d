package screen

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/internal/stats"
)

// Chronological reports whether most steps from row to row go the same way in time, as in a log
// or in several series one after another. Dates of birth do not.
func Chronological(dates []float64) bool {
	var forward, back int
	for i := 1; i < len(dates); i++ {
		if dates[i] > dates[i-1] {
			forward++
		} else if dates[i] < dates[i-1] {
			back++
		}
	}
	return max(forward, back) > 3*min(forward, back)
}

// CarriesOver reports whether a row's outcome follows the mean outcome on the date before: their
// correlation is at least a half, and three of its standard errors of 1/√dates. With one row for
// each date, that is the autocorrelation at lag 1. Classes count as the commonest or not.
func CarriesOver(dates []float64, d *learn.Data) bool {
	const least, standardErrors = 0.5, 3
	y := d.Y
	if d.Classes > 0 {
		y = inCommonestClass(d)
	}
	var dated []int
	for row, date := range dates {
		if !math.IsNaN(date) {
			dated = append(dated, row)
		}
	}
	dates, y = stats.Gather(dates, dated), stats.Gather(y, dated)

	var now, before []float64
	var sum, rows, lastMean, steps float64
	order := stats.Order(dates)
	for at, row := range order {
		if at > 0 && dates[row] != dates[order[at-1]] {
			lastMean, sum, rows, steps = sum/rows, 0, 0, steps+1
		}
		if sum, rows = sum+y[row], rows+1; steps > 0 {
			now, before = append(now, y[row]), append(before, lastMean)
		}
	}
	return steps > 0 && stat.Correlation(now, before, nil) >= max(least, standardErrors/math.Sqrt(steps))
}

func inCommonestClass(d *learn.Data) []float64 {
	counts, commonest := make([]int, d.Classes), 0
	for _, class := range d.Y {
		if counts[int(class)]++; counts[int(class)] > counts[commonest] {
			commonest = int(class)
		}
	}
	in := make([]float64, len(d.Y))
	for row, class := range d.Y {
		if int(class) == commonest {
			in[row] = 1
		}
	}
	return in
}
