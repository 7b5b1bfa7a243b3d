package linear

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

func leapSeq() *learn.Learner {
	l := leapForward()
	l.Method, l.Label = "leapSeq", "Selection by sequential replacement"
	l.Help = "Forward selection that also swaps a chosen column for a better one, whenever that improves the fit."
	l.Cost = func(s learn.Shape, p learn.Params) learn.Cost {
		size := float64(min(p.Int("nvmax"), s.Features))
		cost := gramCost(s, 2)
		cost.Seconds += 2e-9 * size * size * float64(s.Features) * float64(s.Features)
		return cost
	}
	return affine.Sweeping(l, func(ctx context.Context, d *learn.Data, candidates []learn.Params) ([]learn.Model, error) {
		r, err := newRegression(d, nil)
		if err != nil {
			return nil, err
		}
		subsets, err := replacementSubsets(ctx, d, affine.Largest(candidates, "nvmax"))
		if err != nil {
			return nil, err
		}
		models := make([]learn.Model, len(candidates))
		for i, p := range candidates {
			if models[i], err = r.with(subsets[min(p.Int("nvmax"), len(subsets)-1)]).selected(ctx); err != nil {
				return nil, err
			}
		}
		return models, nil
	})
}

// replacementSubsets gives a subset of each size from 0 up. Each starts as the one before and the best new column.
// Each member is then replaced in turn by the best column in its absence, until none changes (Miller 2002, 3.5).
func replacementSubsets(ctx context.Context, d *learn.Data, most int) ([][]int, error) {
	standard := affine.Standardise(d)
	mean, _ := affine.Moments(d.Y, standard.Shares)
	columns := append(slices.Clip(standard.Columns), affine.Standardised(d.Y, mean, 1))
	if d.NoIntercept {
		columns = append(affine.Columns(d.X), d.Y)
	}
	products, err := linalg.NewDesign(len(d.Y), columns).Gram(ctx, standard.Shares)
	if err != nil {
		return nil, err
	}
	t := linalg.NewTableau(products)
	subsets, chosen := [][]int{{}}, []int{}
	for len(chosen) < min(most, len(d.Y)-1) {
		next := t.Best(-1)
		if next < 0 {
			break
		}
		t.Sweep(next)
		chosen = append(chosen, next)
		for place, unchanged := 0, 0; unchanged < len(chosen); place = (place + 1) % len(chosen) {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			t.Sweep(chosen[place])
			if better := t.Best(chosen[place]); better != chosen[place] {
				chosen[place], unchanged = better, 0
			}
			t.Sweep(chosen[place])
			unchanged++
		}
		subsets = append(subsets, slices.Clone(chosen))
	}
	return subsets, ctx.Err()
}
