package mars

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// subset is the model of one size that the backward pass left.
type subset struct {
	terms  []term    // the intercept first
	slopes []float64 // of the first outcome
	gcv    float64
}

// prune drops, one at a time, the term that costs least, and gives the subsets from the smallest up.
//
// With tⱼ as row j of R⁻¹ and e as the effects, term j's slope is tⱼ·e and dropping it costs
// (tⱼ·e)²/(tⱼ·tⱼ). The others' rows are then made orthogonal to tⱼ.
func (g *growth) prune(ctx context.Context) ([]subset, error) {
	duals, terms := g.inverseFactor(), slices.Clone(g.terms)
	effects, residual := vec.NewMatrix(len(g.y), len(terms)), g.total
	for k, column := range g.effects {
		for r, effect := range column {
			effects.Row(r)[k] = effect
			residual -= effect * effect
		}
	}
	subsets := make([]subset, len(terms))
	for size := len(terms); size > 0 && ctx.Err() == nil; size-- {
		s := subset{terms: slices.Clone(terms), slopes: make([]float64, size), gcv: g.gcv(residual, size)}
		costs := make([]float64, size)
		for j, t := range duals {
			s.slopes[j] = vec.Dot(t, effects.Row(0))
			for r := range effects.Rows {
				slope := vec.Dot(t, effects.Row(r))
				costs[j] += slope * slope / vec.Dot(t, t)
			}
		}
		subsets[size-1], costs[0] = s, math.Inf(1)
		drop := floats.MinIdx(costs)
		dropped := duals[drop]
		duals, terms, residual = slices.Delete(duals, drop, drop+1), slices.Delete(terms, drop, drop+1), residual+costs[drop]
		for _, t := range duals {
			vec.Axpy(-vec.Dot(t, dropped)/vec.Dot(dropped, dropped), dropped, t)
		}
	}
	return subsets, ctx.Err()
}

// inverseFactor gives the rows of R⁻¹, by back substitution.
func (g *growth) inverseFactor() [][]float64 {
	rows := vec.NewMatrix(len(g.terms), len(g.terms)).RowViews()
	for _, j := range slices.Backward(stats.Sequence(len(rows))) {
		rows[j][j] = 1
		for k := j + 1; k < len(rows); k++ {
			vec.Axpy(-g.factors[k][j], rows[k], rows[j])
		}
		floats.Scale(1/g.factors[j][j], rows[j])
	}
	return rows
}

// gcv is generalised cross-validation, RSS/n/(1 − c/n)², where c counts the terms and a penalty for
// each knot, of which there is one to two terms.
func (g *growth) gcv(residual float64, size int) float64 {
	n := float64(len(g.roots))
	free := 1 - (float64(size)+g.penalty*float64(size-1)/2)/n
	if free <= 0 {
		return math.Inf(1)
	}
	return max(residual, 1e-12*g.total) / n / (free * free) // below that is rounding
}

// bestUpTo cuts the subsets off after the one with the least GCV, among those of at most a size.
func bestUpTo(subsets []subset, size int) []subset {
	best := 0
	for i, s := range subsets[:min(size, len(subsets))] {
		if s.gcv < subsets[best].gcv {
			best = i
		}
	}
	return subsets[:best+1]
}

// importance credits each subset's fall in GCV, from the one before it, to every feature that it
// uses, and takes the root of the total.
func importance(subsets []subset, features int) []float64 {
	importance := make([]float64, features)
	for i := 1; i < len(subsets); i++ {
		used := make(map[int]bool)
		for _, f := range slices.Concat(subsets[i].terms...) {
			used[f.Feature] = true
		}
		for j := range used {
			importance[j] += subsets[i-1].gcv - subsets[i].gcv
		}
	}
	for j := range importance {
		importance[j] = math.Sqrt(max(0, importance[j]))
	}
	return importance
}
