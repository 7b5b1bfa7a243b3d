// Package nearest finds the exact nearest rows of a matrix, by a blocked scan or, for many rows
// in few dimensions, a k-d tree. Both give the same answer.
package nearest

import (
	"context"
	"math"

	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/task"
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
	points *vec.Points
	power  float64
	tree   *tree // nil for a scan
}

// New copies rows, which must be finite, into an index for the Minkowski distance of the given
// power.
func New(ctx context.Context, rows vec.Matrix, power float64) (*Index, error) {
	return build(ctx, rows, power, treeIsFaster(rows.Rows, rows.Cols))
}

// NewScan is [New] for so few queries that a tree would not repay its building.
func NewScan(rows vec.Matrix, power float64) *Index {
	return &Index{points: vec.Pack(rows, nil), power: power}
}

// treeIsFaster follows BenchmarkSearch: the leaves that a query visits about double with each
// dimension, while a scan's cost is in proportion to the rows.
func treeIsFaster(rows, dims int) bool { return dims > 0 && dims <= 16 && rows >= 256<<dims }

func build(ctx context.Context, rows vec.Matrix, power float64, withTree bool) (*Index, error) {
	if !withTree {
		return NewScan(rows, power), ctx.Err()
	}
	t, err := newTree(ctx, rows)
	if err != nil {
		return nil, err
	}
	return &Index{points: vec.Pack(rows, t.rows), power: power, tree: t}, nil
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

const (
	batchQueries = 64 // queries that share one pass over the points
	stripQueries = 4
	blockPoints  = 256
)

// searcher is one worker's scratch space.
type searcher struct {
	*Index
	lists     []shortlist
	distances vec.Matrix
	point     []float64
}

// Search gives each query's k nearest rows and any that tie with the kth, nearest first and then
// by row. It calls each from several goroutines, and reuses found afterwards.
func (ix *Index) Search(ctx context.Context, queries vec.Matrix, k int, each func(query int, found []Neighbour)) error {
	searchers := make([]*searcher, task.Threads(ctx))
	return task.For(ctx, (queries.Rows+batchQueries-1)/batchQueries, func(worker, batch int) error {
		if searchers[worker] == nil {
			searchers[worker] = &searcher{
				Index: ix, lists: make([]shortlist, min(batchQueries, queries.Rows)),
				distances: vec.NewMatrix(stripQueries, blockPoints), point: make([]float64, queries.Cols),
			}
		}
		s, first := searchers[worker], batch*batchQueries
		span := queries.Span(first, min(first+batchQueries, queries.Rows))
		found := func(i int, list *shortlist) { each(first+i, list.sorted()) }
		if ix.tree == nil {
			return s.scan(ctx, span, k, found)
		}
		for i := range span.Rows {
			s.lists[0].reset(k)
			s.descend(0, span.Span(i, i+1))
			found(i, &s.lists[0])
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		return nil
	})
}

func (s *searcher) scan(ctx context.Context, queries vec.Matrix, k int, found func(int, *shortlist)) error {
	const cachedValues = 4096 // a block of points stays in the first-level cache
	for i := range queries.Rows {
		s.lists[i].reset(k)
	}
	block := min(blockPoints, vec.Padded(cachedValues/(queries.Cols+1)+1))
	for from := 0; from < s.points.Len(); from += block {
		for i := 0; i < queries.Rows; i += stripQueries {
			s.visit(queries.Span(i, min(i+stripQueries, queries.Rows)), s.lists[i:], from, min(from+block, s.points.Len()))
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	for i := range queries.Rows {
		found(i, &s.lists[i])
	}
	return nil
}

// visit offers a run of points to each query's shortlist.
func (s *searcher) visit(queries vec.Matrix, lists []shortlist, from, to int) {
	dst := s.distances.Span(0, queries.Rows)
	dst.Cols = to - from
	s.measure(dst, queries, from)
	for i := range queries.Rows {
		list, row := &lists[i], dst.Row(i)
		for j := vec.FirstAtMost(row, list.limit); j < len(row); j += 1 + vec.FirstAtMost(row[j+1:], list.limit) {
			list.add(Neighbour{Row: s.row(from + j), Distance: row[j]})
		}
	}
}

func (s *searcher) measure(dst, queries vec.Matrix, from int) {
	if s.power == Euclidean {
		s.points.SquaredDistances(dst, queries, from)
		return
	}
	for j := range dst.Cols {
		s.points.Point(s.point, from+j)
		for i := range queries.Rows {
			dst.Row(i)[j] = Distance(queries.Row(i), s.point, s.power)
		}
	}
}

// Distance is Σ|x − y|^power.
func Distance(x, y []float64, power float64) float64 {
	sum := 0.0
	for i, v := range x {
		sum += raise(math.Abs(v-y[i]), power)
	}
	return sum
}

func raise(gap, power float64) float64 {
	switch power {
	case Euclidean:
		return gap * gap
	case 1:
		return gap
	}
	return math.Pow(gap, power)
}
