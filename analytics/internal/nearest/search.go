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
	prepared           vec.Queries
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
		ix.points.Prepare(&s.prepared, span, vec.SquaredDistance)
		found := func(i int, list *shortlist) { each(first+i, list.sorted()) }
		if ix.tree == nil {
			return s.scan(ctx, span.Rows, k, found)
		}
		for i := range span.Rows {
			s.lists[i].reset(k)
			s.descend(0, i)
			found(i, &s.lists[i])
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		return nil
	})
}

func (s *searcher) scan(ctx context.Context, queries, k int, found func(int, *shortlist)) error {
	const cachedValues = 4096 // a block of points stays in the first-level cache
	for i := range queries {
		s.lists[i].reset(k)
	}
	block := min(blockPoints, vec.Padded(cachedValues/(s.points.HeldDims()+1)+1))
	for from := 0; from < s.points.Len(); from += block {
		for i := 0; i < queries; i += stripQueries {
			s.visit(i, min(stripQueries, queries-i), from, min(from+block, s.points.Len()))
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	for i := range queries {
		found(i, &s.lists[i])
	}
	return nil
}

// visit offers a run of points to the shortlists of some queries.
func (s *searcher) visit(first, queries, from, to int) {
	dst := s.distances.Span(0, queries)
	dst.Cols = to - from
	s.measure(dst, first, from)
	for i := range queries {
		list, row := &s.lists[first+i], dst.Row(i)
		for j := vec.FirstAtMost(row, list.limit); j < len(row); j += 1 + vec.FirstAtMost(row[j+1:], list.limit) {
			list.add(Neighbour{Row: s.row(from + j), Distance: row[j]})
		}
	}
}

func (s *searcher) measure(dst vec.Matrix, first, from int) {
	if s.power == Euclidean {
		s.points.Compare(dst, &s.prepared, first, from)
		return
	}
	for j := range dst.Cols {
		s.points.Point(s.point, from+j)
		for i := range dst.Rows {
			dst.Row(i)[j] = Distance(s.queries.Row(first+i), s.point, s.power)
		}
	}
}
