package mars

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/task"
)

// growth is the forward pass: each step adds the pair of hinges, times an existing term, that
// cuts the residual sum of squares most. Every column carries the roots of the case weights.
type growth struct {
	settings
	x, y     [][]float64 // y is centred
	roots    []float64
	rankings []ranking

	terms   []term
	basis   [][]float64 // orthonormal: Q of the terms' QR factorisation
	factors [][]float64 // each term's column of R, down to the diagonal
	effects [][]float64 // each basis column's product with each outcome
	parents []*parent
	total   float64 // the outcomes' sum of squares
}

// parent is a term that may take another factor.
type parent struct {
	term
	values []float64
	sets   []*knotSet
	known  int // basis columns that the sets allow for
}

func (g *growth) grow(ctx context.Context) error {
	g.rankings = make([]ranking, len(g.x))
	err := task.For(ctx, len(g.x), func(_, j int) error {
		g.rankings[j] = rank(g.x[j])
		return nil
	})
	for _, y := range g.y {
		g.total += vec.Dot(y, y)
	}
	g.add(nil)
	residual := g.total
	for size := 3; err == nil && size <= g.settings.terms && residual > max(g.threshold, 1e-12)*g.total; size += 2 {
		if err = g.refresh(ctx); err != nil {
			break
		}
		pair, gain := g.bestPair()
		if gain <= max(g.threshold, 1e-12)*g.total {
			break
		}
		for _, t := range pair {
			residual -= g.add(t)
		}
	}
	if err != nil {
		return err
	}
	return ctx.Err()
}

// add extends the basis by Gram-Schmidt, done twice for accuracy, unless the term lies in it. It
// gives the fall in the residual sum of squares.
func (g *growth) add(t term) float64 {
	values := t.values(g.x, len(g.roots))
	vec.Times(values, values, g.roots)
	q, column := slices.Clone(values), make([]float64, len(g.basis), len(g.basis)+1)
	for range 2 {
		for k, earlier := range g.basis {
			shadow := vec.Dot(earlier, q)
			vec.Axpy(-shadow, earlier, q)
			column[k] += shadow
		}
	}
	squares := vec.Dot(q, q)
	if squares <= independent/2*vec.Dot(values, values) {
		return 0
	}
	floats.Scale(1/math.Sqrt(squares), q)
	effects := make([]float64, len(g.y))
	for r, y := range g.y {
		effects[r] = vec.Dot(q, y)
	}
	g.terms, g.basis, g.effects = append(g.terms, t), append(g.basis, q), append(g.effects, effects)
	g.factors = append(g.factors, append(column, math.Sqrt(squares)))
	if len(t) < g.degree {
		g.parents = append(g.parents, &parent{term: t, values: values})
	}
	return vec.Dot(effects, effects)
}

// refresh brings every parent's knots up to date with the basis.
func (g *growth) refresh(ctx context.Context) error {
	product := make([]float64, len(g.roots))
	for _, p := range g.parents {
		if p.known == 0 {
			if err := g.placeKnots(ctx, p); err != nil {
				return err
			}
		}
		for ; p.known < len(g.basis); p.known++ {
			vec.Times(product, p.values, g.basis[p.known])
			if err := g.eachSet(ctx, p.sets, func(k *knotSet) { k.remove(product, g.effects[p.known]) }); err != nil {
				return err
			}
		}
	}
	return nil
}

func (g *growth) placeKnots(ctx context.Context, p *parent) error {
	products := vec.NewMatrix(len(g.y)+1, len(g.roots)).RowViews()
	for r, column := range append([][]float64{p.values}, g.y...) {
		vec.Times(products[r], p.values, column)
	}
	for j, r := range g.rankings {
		if !p.uses(j) {
			p.sets = append(p.sets, &knotSet{feature: j, ranking: r})
		}
	}
	support := floats.Count(func(v float64) bool { return v != 0 }, p.values)
	spacing := newSpacing(max(1, len(g.x)), support, len(p.term) > 0)
	err := g.eachSet(ctx, p.sets, func(k *knotSet) {
		if k.place(p.values, spacing) {
			k.start(products[0], products[1:])
		}
	})
	p.sets = slices.DeleteFunc(p.sets, func(k *knotSet) bool { return len(k.places) == 0 })
	return err
}

// eachSet shares sets between threads in batches large enough to be worth it.
func (g *growth) eachSet(ctx context.Context, sets []*knotSet, body func(*knotSet)) error {
	batches := slices.Collect(slices.Chunk(sets, 1+50_000/len(g.roots)))
	return task.For(ctx, len(batches), func(_, b int) error {
		for _, k := range batches[b] {
			body(k)
		}
		return nil
	})
}

func (g *growth) bestPair() (pair []term, best float64) {
	for _, p := range g.parents {
		for _, k := range p.sets {
			i, gain := k.best()
			if gain <= best*(1+1e-9) { // of equal gains the first, whatever the rounding
				continue
			}
			with := func(s shape) term { return p.times(factor{Feature: k.feature, Shape: s, Knot: k.knot(i)}) }
			if best, pair = gain, []term{with(straight)}; i < len(k.places)-1 {
				pair = []term{with(rising), with(falling)}
			}
		}
	}
	return pair, best
}
