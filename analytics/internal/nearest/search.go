package nearest

import (
	"context"

	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	batchQueries = 64 // queries that share one pass over the points
	stripQueries = 4
	blockPoints  = 256
)

// searcher is one worker's scratch space.
type searcher struct {
	*Index
	lists              []shortlist
	queries, distances vec.Matrix
	point              []float64
}

// Search gives each query's k nearest rows and any that tie with the kth, nearest first and then
// by row. It calls each from several goroutines, and reuses found afterwards.
func (ix *Index) Search(ctx context.Context, queries vec.Source, k int, each func(query int, found []Neighbour)) error {
	count, dims := queries.Shape()
	searchers := make([]*searcher, task.Threads(ctx))
	return task.For(ctx, (count+batchQueries-1)/batchQueries, func(worker, batch int) error {
		if searchers[worker] == nil {
			searchers[worker] = &searcher{
				Index: ix, lists: make([]shortlist, min(batchQueries, count)), queries: vec.NewMatrix(min(batchQueries, count), dims),
				distances: vec.NewMatrix(stripQueries, blockPoints), point: make([]float64, dims),
			}
		}
		s, first := searchers[worker], batch*batchQueries
		span := s.queries.Span(0, min(batchQueries, count-first))
		queries.Read(span, first)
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
