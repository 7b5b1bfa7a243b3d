package featsel

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/explain"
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

// eliminate is recursive feature elimination (Guyon et al. 2002): rank the columns by the fitted
// model, keep the best, and fit again. It visits the largest size first.
func (a *searcher) eliminate(ctx context.Context, visit visitor) error {
	ranked := stats.Sequence(len(a.columns))
	for step, size := range slices.Backward(a.sizes) {
		ranked = ranked[:size]
		s := subsetOf(len(a.columns), ranked)
		var fitted *workflow.Fitted
		if step > 0 && (a.search.Rerank || size == len(a.columns)) {
			var err error
			if fitted, err = a.fit(ctx, s); err != nil {
				return err
			}
			if err := a.rank(ctx, s, fitted, ranked); err != nil {
				return err
			}
		}
		if err := visit(step, s, math.NaN(), fitted); err != nil {
			return err
		}
	}
	return nil
}

// rank sorts a subset's columns by the largest importance of any feature made from each. Where the
// features are components, which mix all columns, each column's own test ranks it instead.
func (a *searcher) rank(ctx context.Context, s subset, fitted *workflow.Fitted, columns []int) error {
	values, _, err := explain.RawImportance(ctx, a.data.With(a.features(a.data.X, s)), fitted)
	if err != nil {
		return err
	}
	importance, traced := slices.Repeat([]float64{math.Inf(-1)}, len(a.columns)), false
	for j, feature := range fitted.Features {
		for _, name := range a.Study.Design.Sources(feature.Term) {
			if column := a.index[name]; values[j] > importance[column] {
				importance[column], traced = values[j], true
			}
		}
	}
	if !traced {
		p, err := a.pValues(ctx)
		if err != nil {
			return err
		}
		for column := range importance {
			importance[column] = -p[column]
		}
	}
	slices.SortStableFunc(columns, func(x, y int) int { return cmp.Compare(importance[y], importance[x]) })
	return nil
}
