package explore

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// OverTime gives the mean of y at each distinct time, in order. Beyond most times, neighbours are
// averaged too. averaged reports whether any point stands for more than one row.
func OverTime(t, y []float64, most int) (times, means []float64, averaged bool) {
	distinct := slices.Compact(stats.Sorted(stats.Present(t)))
	stride := max(1, (len(distinct)+most-1)/most)
	sums, counts := make([]float64, len(distinct)/stride+1), make([]float64, len(distinct)/stride+1)
	for row, at := range t {
		if i, found := slices.BinarySearch(distinct, at); found && !math.IsNaN(y[row]) {
			sums[i/stride] += y[row]
			counts[i/stride]++
		}
	}
	for i, count := range counts {
		if count > 0 {
			times, means = append(times, distinct[i*stride]), append(means, sums[i]/count)
			averaged = averaged || count > 1
		}
	}
	return times, means, averaged
}
