// Package nearest finds the exact nearest rows of a matrix, by a blocked scan or, for many rows
// in few dimensions, a k-d tree. Both give the same answer.
package nearest

import (
	"context"
	"math"

	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// Euclidean is the power of the ordinary distance.
const Euclidean = 2

// Neighbour is one row that a search found.
type Neighbour struct {
	Row int
	// Distance is Σ|difference|^power, without the root.
	Distance float64
}

// Index is immutable and safe for concurrent use.
type Index struct {
	points *vec.Coded
	power  float64
	tree   *tree // nil for a scan
}

// New copies rows, which must be finite, into an index for the Minkowski distance of the given
// power.
func New(ctx context.Context, rows vec.Source, power float64) (*Index, error) {
	return build(ctx, rows, power, treeIsFaster(rows.Shape()))
}

// NewScan is [New] for so few queries that a tree would not repay its building.
func NewScan(rows vec.Matrix, power float64) *Index {
	return &Index{points: vec.Uncoded(vec.Pack(rows, nil)), power: power}
}

// treeIsFaster follows BenchmarkSearch: the leaves that a query visits about double with each
// dimension, while a scan's cost is in proportion to the rows.
func treeIsFaster(rows, dims int) bool { return dims > 0 && dims <= 16 && rows >= 256<<dims }

func build(ctx context.Context, rows vec.Source, power float64, withTree bool) (*Index, error) {
	ix := &Index{points: &vec.Coded{}, power: power}
	if !withTree && power == Euclidean {
		return ix, ix.points.Load(ctx, rows)
	}
	plain := &vec.Points{}
	err := plain.Load(ctx, rows)
	if ix.points = vec.Uncoded(plain); err == nil && withTree {
		ix.tree, err = newTree(ctx, plain)
	}
	return ix, err
}

// Rows copies the indexed rows, in their first order.
func (ix *Index) Rows() vec.Matrix {
	rows := vec.NewMatrix(ix.points.Len(), ix.points.Dims())
	for i := range rows.Rows {
		ix.points.Point(rows.Row(ix.row(i)), i)
	}
	return rows
}

func (ix *Index) row(point int) int {
	if ix.tree == nil {
		return point
	}
	return ix.tree.rows[point]
}

// Distance is Σ|x − y|^power.
func Distance(x, y []float64, power float64) float64 {
	sum := 0.0
	for i, v := range x {
		sum += raise(math.Abs(v-y[i]), power)
	}
	return sum
}

func raise(difference, power float64) float64 {
	switch power {
	case Euclidean:
		return difference * difference
	case 1:
		return difference
	}
	return math.Pow(difference, power)
}
