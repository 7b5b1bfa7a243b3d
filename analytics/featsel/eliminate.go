package featsel

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
)

// subsetSizes lists the sizes to try in rising order, ending with all columns.
func subsetSizes(s Search, columns int) []int {
	given := s.Sizes
	if len(given) == 0 {
		given = []int{1, 2, 3, 4, 5, 7, 10, 15, 20, 30, 50, 100, 300, 1000}
	}
	sizes := slices.DeleteFunc(append([]int{s.Take}, given...), func(size int) bool { return size == 0 || size >= columns })
	return append(slices.Compact(slices.Sorted(slices.Values(sizes))), columns)
}

// eliminate is recursive feature elimination (Guyon et al. 2002): rank the columns by their
// importance, keep the best, and fit again. It visits the largest size first.
func (a *searcher) eliminate(ctx context.Context, visit visitor) error {
	ranked := stats.Sequence(len(a.columns))
	for step, size := range slices.Backward(a.sizes) {
		ranked = ranked[:size]
		s := subsetOf(len(a.columns), ranked)
		var fitted *workflow.Fitted
		if step > 0 && (a.search.Rerank || size == len(a.columns)) {
			var err error
			if fitted, err = a.rank(ctx, s, ranked); err != nil {
				return err
			}
		}
		if err := visit(step, s, math.NaN(), fitted); err != nil {
			return err
		}
	}
	return nil
}
