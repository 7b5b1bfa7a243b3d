package tree

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
)

// TriesParam is how many features a forest tries at each split.
func TriesParam() learn.Param {
	return learn.Param{
		Name: "mtry", Label: "Columns tried at each split", Type: learn.IntegerParam, Min: 1, Max: 1e6, Tuned: true,
		Help: "Fewer make the trees differ more; more help where most columns are noise.",
	}
}

// TriesGrid runs geometrically from half to twice Breiman's choice: √p for classes, and p/3 for
// a number. A longer grid reaches further.
func TriesGrid(d *learn.Data, length int) learn.Grid {
	p := float64(max(1, len(d.X.Features)))
	usual := math.Sqrt(p)
	if d.Task().IsRegression() {
		usual = max(p/3, min(usual, 2))
	}
	reach := max(2, float64(length)/2)
	low, high := max(1, usual/reach), min(p, usual*reach)
	values := []int{int(usual)}
	if length > 1 {
		values = values[:0]
		for i, last := 0, 0; i < length; i++ {
			next := math.Round(low * math.Pow(high/low, float64(i)/float64(length-1)))
			last = min(max(last+1, int(next)), int(p))
			values = append(values, last)
		}
	}
	return learn.Grid{"mtry": learn.Numbers(slices.Compact(values)...)}
}
