package resampling

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// RowsByClass lists the rows of each class or, where classes is 0, of each of some quantile bands. A
// row without an outcome is in none.
func RowsByClass(y []float64, classes, bands int) [][]int {
	group := func(y float64) int { return int(y) }
	if classes == 0 {
		sorted, edges := stats.Sorted(y), make([]float64, bands-1)
		for i := range edges {
			edges[i] = stats.Quantile(sorted, float64(i+1)/float64(bands))
		}
		classes = bands
		group = func(y float64) int {
			band, _ := slices.BinarySearch(edges, y)
			return band
		}
	}
	groups := make([][]int, classes)
	for row, value := range y {
		if !math.IsNaN(value) {
			g := group(value)
			groups[g] = append(groups[g], row)
		}
	}
	return groups
}
