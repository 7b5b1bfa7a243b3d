package study

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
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

// CarriesOver reports whether a row's outcome follows the mean outcome on the date before, in the
// whole table or within the series that one of the keys tells apart. Their correlation must be a
// half, and three of its standard errors of 1/√dates. With one row for each date, that is the
// autocorrelation at lag 1. Classes count as the commonest or not.
func CarriesOver(dates []float64, d *learn.Data, keys [][]int32) bool {
	const least, standardErrors = 0.5, 3
	y := d.Y
	if d.Task().IsClassification() {
		y = inCommonestClass(d)
	}
	dated := slices.DeleteFunc(stats.Sequence(len(dates)), func(row int) bool { return math.IsNaN(dates[row]) })
	order, distinct := make([]int, len(dated)), 0.0
	for at, i := range stats.Order(stats.Gather(dates, dated)) {
		if order[at] = dated[i]; at > 0 && dates[order[at]] != dates[order[at-1]] {
			distinct++
		}
	}
	needed := max(least, standardErrors/math.Sqrt(distinct))
	return needed <= 1 && slices.ContainsFunc(append(keys, make([]int32, len(y))), func(key []int32) bool {
		now, before := lagged(order, dates, y, key)
		return 2*len(now) > len(order) && stat.Correlation(now, before, nil) >= needed
	})
}

// lagged pairs each outcome with the mean on its series' previous date, both less the series' mean.
// A key of -1 is a series too.
func lagged(order []int, dates, y []float64, key []int32) (now, before []float64) {
	type series struct{ total, count, date, sum, rows, last float64 }
	all := slices.Repeat([]series{{last: math.NaN()}}, int(slices.Max(key))+2)
	for _, row := range order {
		s := &all[key[row]+1]
		s.total, s.count = s.total+y[row], s.count+1
	}
	for _, row := range order {
		s := &all[key[row]+1]
		if s.rows > 0 && dates[row] != s.date {
			s.last, s.sum, s.rows = s.sum/s.rows, 0, 0
		}
		centred := y[row] - s.total/s.count
		s.date, s.sum, s.rows = dates[row], s.sum+centred, s.rows+1
		if !math.IsNaN(s.last) {
			now, before = append(now, centred), append(before, s.last)
		}
	}
	return now, before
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
