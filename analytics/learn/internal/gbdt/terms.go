package gbdt

import (
	"cmp"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

// This file turns an additive fit's tables into trees that predict, and into terms that can be drawn.

// Model implements [learn.Training].
func (a *additive) Model() learn.Model {
	m := a.trees()
	m.Importances = make([]float64, len(a.matrix))
	for _, t := range a.purified() {
		drawn := a.describe(t)
		for _, v := range t.views {
			m.Importances[v.feature] += drawn.Strength / float64(len(t.views))
		}
		m.Summands = append(m.Summands, drawn)
	}
	slices.SortStableFunc(m.Summands, func(s, t learn.Term) int { return cmp.Compare(t.Strength, s.Strength) })
	return m
}

// trees writes each term as one tree, which finds a row's cell by bisection.
func (a *additive) trees() *tree.Model {
	m := *a.base
	terms := a.terms
	if len(terms) == 0 { // a saved model needs a tree
		terms = []*term{{values: make([]float64, a.objective.width)}}
	}
	m.Trees = make([]tree.Tree, len(terms))
	for i, t := range terms {
		m.Trees[i].Reset()
		a.writeCells(&m.Trees[i], 0, t.views, 0, t.values)
	}
	return &m
}

// writeCells grows a node for some neighbouring bins of the first view, from the given bin on.
func (a *additive) writeCells(t *tree.Tree, node int, views []*view, from int, values []float64) {
	size := a.objective.width // of one bin
	if len(views) == 2 {
		size *= views[1].bins
	}
	switch count := len(values) / size; {
	case count > 1:
		v, half := views[0], count/2
		split := v.split(a.matrix, uint8(from+half-1), from+half <= v.bins/2) // a missing value goes to the median
		left := t.Divide(node, &split)
		a.writeCells(t, left, views, from, values[:half*size])
		a.writeCells(t, left+1, views, from+half, values[half*size:])
	case len(views) == 2:
		a.writeCells(t, node, views[1:], 0, values)
	case size == 1:
		t.SetValue(node, values[0])
	default:
		rounded := make([]float64, size)
		for k, v := range values {
			rounded[k] = float64(float32(v))
		}
		t.SetVector(node, rounded)
	}
}

// purified copies the terms, and moves into the curves whatever a pair does with one of its features alone
// (Lengerich et al. 2020). The sum of the terms stays the same.
func (a *additive) purified() []*term {
	const sweeps = 30
	terms, curves := make([]*term, len(a.terms)), map[int]*term{}
	for i, t := range a.terms {
		terms[i] = &term{views: t.views, rows: t.rows, values: slices.Clone(t.values)}
		if len(t.views) == 1 {
			curves[t.views[0].feature] = terms[i]
		}
	}
	for _, pair := range terms[len(curves):] {
		for sweep := range 2 * sweeps {
			axis := sweep % 2
			moveMargin(pair, axis, curves[pair.views[axis].feature], a.objective.width)
		}
	}
	return terms
}

func moveMargin(pair *term, axis int, curve *term, width int) {
	coarse, columns := pair.views[axis], pair.views[1].bins
	binOf := func(cell int) int { return [2]int{cell / columns, cell % columns}[axis] }
	means, counts := make([]float64, coarse.bins*width), make([]float64, coarse.bins)
	for cell, rows := range pair.rows {
		counts[binOf(cell)] += float64(len(rows))
	}
	for at, value := range pair.values {
		bin := binOf(at / width)
		means[bin*width+at%width] += value * float64(len(pair.rows[at/width])) / max(1, counts[bin])
	}
	for at := range pair.values {
		pair.values[at] -= means[binOf(at/width)*width+at%width]
	}
	for at := range curve.values {
		code := slices.Index(curve.views[0].binOf[:], uint8(at/width))
		curve.values[at] += means[int(coarse.binOf[code])*width+at%width]
	}
}

func (a *additive) describe(t *term) learn.Term {
	out, width := learn.Term{Strength: t.strength()}, a.objective.width
	for _, v := range t.views {
		out.Axes = append(out.Axes, a.axis(v))
	}
	for _, rows := range t.rows {
		out.Rows = append(out.Rows, len(rows))
	}
	sign := float64(1 - 2*tree.Bit(a.flipped))
	for k := range width {
		values, mean := make([]float64, len(t.rows)), t.mean(k)
		for cell := range values {
			values[cell] = sign * (t.values[cell*width+k] - mean)
		}
		out.Values = append(out.Values, values)
	}
	return out
}

// wholeAxis describes a feature before any of its codes are merged. A number has only its extremes.
func wholeAxis(f *learn.Feature, column *bins.Column) learn.Axis {
	axis := learn.Axis{Feature: f.Name, Missing: column.HasMissing || f.Categorical()}
	if f.Categorical() {
		axis.Levels = make([][]string, column.Bins)
		for level, name := range f.Levels {
			if code := column.Levels[level]; code != tree.Missing {
				axis.Levels[code] = append(axis.Levels[code], name)
			}
		}
		return axis
	}
	axis.Edges = []float64{math.Inf(1), math.Inf(-1)}
	for _, x := range f.Values {
		if !math.IsNaN(x) {
			axis.Edges[0], axis.Edges[1] = min(axis.Edges[0], x), max(axis.Edges[1], x)
		}
	}
	return axis
}

func (a *additive) axis(v *view) learn.Axis {
	whole := a.axes[v.feature]
	axis := learn.Axis{Feature: whole.Feature, Missing: whole.Missing}
	if whole.Edges == nil {
		axis.Levels = make([][]string, v.bins-1)
		for code, names := range whole.Levels {
			axis.Levels[v.binOf[code]] = append(axis.Levels[v.binOf[code]], names...)
		}
		return axis
	}
	axis.Edges = []float64{whole.Edges[0]}
	for code, edge := range a.matrix[v.feature].Edges {
		if v.binOf[code] != v.binOf[code+1] {
			axis.Edges = append(axis.Edges, edge)
		}
	}
	axis.Edges = append(axis.Edges, whole.Edges[1])
	return axis
}
