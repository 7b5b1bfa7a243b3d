package nearest

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/internal/stats"
)

const leafPoints = 4 * vec.Panel

// tree is a k-d tree (Friedman, Bentley and Finkel 1977) that splits the widest coordinate near
// its median and keeps each node's bounding box.
type tree struct {
	rows  []int // the row of each point; a node's points are a run
	nodes []node
}

type node struct {
	from, to  int
	right     int // the second child, or 0 for a leaf; the first child is the next node
	low, high []float64
}

func newTree(ctx context.Context, m vec.Matrix) (*tree, error) {
	t := &tree{rows: stats.Sequence(m.Rows)}
	t.grow(ctx, m, 0, m.Rows, make([]float64, m.Rows))
	return t, ctx.Err()
}

func (t *tree) grow(ctx context.Context, m vec.Matrix, from, to int, scratch []float64) {
	rows, at := t.rows[from:to], len(t.nodes)
	low, high := boundingBox(m, rows)
	t.nodes = append(t.nodes, node{from: from, to: to, low: low, high: high})
	if len(rows) <= leafPoints || ctx.Err() != nil {
		return
	}
	widest := 0
	for k := range low {
		if high[k]-low[k] > high[widest]-low[widest] {
			widest = k
		}
	}
	half := vec.Padded(len(rows) / 2) // every run starts on a panel
	splitAt(rows, half, func(row int) float64 { return m.Data[row*m.Stride+widest] }, scratch)
	t.grow(ctx, m, from, from+half, scratch)
	t.nodes[at].right = len(t.nodes)
	t.grow(ctx, m, from+half, to, scratch)
}

func boundingBox(m vec.Matrix, rows []int) (low, high []float64) {
	low, high = slices.Clone(m.Row(rows[0])), slices.Clone(m.Row(rows[0]))
	for _, row := range rows {
		for k, v := range m.Row(row) {
			if v < low[k] {
				low[k] = v
			} else if v > high[k] {
				high[k] = v
			}
		}
	}
	return low, high
}

// splitAt moves the rows with the count least values to the front.
func splitAt(rows []int, count int, value func(row int) float64, scratch []float64) {
	for i, row := range rows {
		scratch[i] = value(row)
	}
	pivot := stats.Nth(scratch[:len(rows)], count)
	for below, i, above := 0, 0, len(rows); i < above; {
		switch v := value(rows[i]); {
		case v < pivot:
			rows[below], rows[i] = rows[i], rows[below]
			below, i = below+1, i+1
		case v > pivot:
			above--
			rows[above], rows[i] = rows[i], rows[above]
		default:
			i++
		}
	}
}

// descend searches a node for one query, the nearer child first.
func (s *searcher) descend(at int, query vec.Matrix) {
	n := &s.tree.nodes[at]
	if n.right == 0 {
		s.visit(query, s.lists, n.from, n.to)
		return
	}
	near, far := at+1, n.right
	toNear, toFar := s.toBox(near, query.Row(0)), s.toBox(far, query.Row(0))
	if toFar < toNear {
		near, far, toNear, toFar = far, near, toFar, toNear
	}
	if toNear <= Reach(s.lists[0].limit) {
		s.descend(near, query)
	}
	if toFar <= Reach(s.lists[0].limit) {
		s.descend(far, query)
	}
}

func (s *searcher) toBox(at int, query []float64) float64 {
	n, sum := &s.tree.nodes[at], 0.0
	for k, v := range query {
		if v < n.low[k] {
			sum += raise(n.low[k]-v, s.power)
		} else if v > n.high[k] {
			sum += raise(v-n.high[k], s.power)
		}
	}
	return sum
}
