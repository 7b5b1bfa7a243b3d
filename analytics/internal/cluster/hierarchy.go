package cluster

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// Merge joins two clusters, each named by its first row. A is below B.
type Merge struct {
	A, B   int
	Height float64
}

// Tree is the n − 1 merges of n rows, in the order in which they were made.
type Tree []Merge

// Cut labels each row with one of k clusters, numbered in order of their first rows.
func (t Tree) Cut(k int) []int {
	labels := stats.Sequence(len(t) + 1)
	for _, m := range t[:max(0, len(labels)-k)] {
		labels[m.B] = m.A
	}
	next := 0
	for row, joined := range labels {
		if joined < row {
			labels[row] = labels[joined]
		} else {
			labels[row] = next
			next++
		}
	}
	return labels
}

// HierarchyBytes is the memory that [Hierarchy] needs for a number of rows.
func HierarchyBytes(rows int) float64 { return 4 * float64(rows) * float64(rows) }

// Hierarchy merges the two least dissimilar clusters until one is left. It keeps each cluster's
// nearest later one, and looks again only when a stale entry is the least (Müllner 2011), which
// takes about n² steps.
func Hierarchy(ctx context.Context, rows vec.Matrix, linkage Linkage) (Tree, error) {
	n := rows.Rows
	a := &agglomeration{
		linkage: linkage, alive: stats.Sequence(n), sizes: slices.Repeat([]float64{1}, n),
		later: make([][]float64, n), nearest: slices.Repeat([]int{stale}, n), bound: make([]float64, n),
	}
	a.measure(ctx, rows)
	var tree Tree
	for len(a.alive) > 1 && ctx.Err() == nil {
		m := a.closest()
		a.merge(m)
		if linkage == WardD2 {
			m.Height = math.Sqrt(m.Height)
		}
		tree = append(tree, m)
	}
	return tree, ctx.Err()
}

const stale = -1

type agglomeration struct {
	linkage Linkage
	alive   []int
	sizes   []float64
	later   [][]float64 // from each cluster to those after it
	nearest []int       // among those, or stale
	bound   []float64   // the dissimilarity to the nearest, or a lower bound where that is stale
}

func (a *agglomeration) measure(ctx context.Context, rows vec.Matrix) {
	points, squares := vec.Pack(rows, nil), vec.NewMatrix(1, vec.Padded(rows.Rows))
	for i := 0; i < rows.Rows && ctx.Err() == nil; i++ {
		from := i / vec.Panel * vec.Panel
		squares.Cols = rows.Rows - from
		points.SquaredDistances(squares, rows.Span(i, i+1), from)
		a.later[i] = slices.Clone(squares.Row(0)[i+1-from:])
		if a.linkage != WardD2 {
			for j, square := range a.later[i] {
				a.later[i][j] = math.Sqrt(square)
			}
		}
		if i+1 < rows.Rows {
			a.look(i)
		}
	}
}

func (a *agglomeration) between(i, j int) *float64 {
	i, j = min(i, j), max(i, j)
	return &a.later[i][j-i-1]
}

// look finds the nearest later cluster of the one at a place among the living.
func (a *agglomeration) look(place int) {
	i := a.alive[place]
	a.nearest[i] = stale
	for _, j := range a.alive[place+1:] {
		if d := *a.between(i, j); a.nearest[i] == stale || d < a.bound[i] {
			a.nearest[i], a.bound[i] = j, d
		}
	}
}

func (a *agglomeration) closest() Merge {
	for {
		best := 0
		for place, i := range a.alive[:len(a.alive)-1] {
			if a.bound[i] < a.bound[a.alive[best]] {
				best = place
			}
		}
		if i := a.alive[best]; a.nearest[i] != stale {
			return Merge{A: i, B: a.nearest[i], Height: a.bound[i]}
		}
		a.look(best)
	}
}

func (a *agglomeration) merge(m Merge) {
	a.alive = slices.DeleteFunc(a.alive, func(i int) bool { return i == m.B })
	for _, c := range a.alive {
		if a.nearest[c] == m.A || a.nearest[c] == m.B {
			a.nearest[c] = stale
		}
		if c == m.A {
			continue
		}
		d := a.between(m.A, c)
		*d = a.linkage.update(*d, *a.between(m.B, c), m.Height, a.sizes[m.A], a.sizes[m.B], a.sizes[c])
		if c < m.A && *d < a.bound[c] {
			a.nearest[c], a.bound[c] = m.A, *d
		}
	}
	a.sizes[m.A] += a.sizes[m.B]
	a.bound[m.A], a.later[m.B] = math.Inf(-1), nil
}
