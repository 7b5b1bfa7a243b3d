package nearest

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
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

// newTree puts the points in the tree's order.
func newTree(ctx context.Context, points *vec.Points) (*tree, error) {
	n := points.Len()
	t := &tree{rows: stats.Sequence(n)}
	g := grower{tree: t, points: points, keys: make([]float64, n), scratch: make([]float64, n), spare: make([]int, n)}
	if g.grow(ctx, 0, n); ctx.Err() != nil {
		return nil, ctx.Err()
	}
	points.Reorder(t.rows)
	t.enclose(points)
	return t, nil
}

type grower struct {
	*tree
	points        *vec.Points
	keys, scratch []float64
	spare         []int
}

func (g *grower) grow(ctx context.Context, from, to int) {
	rows, at := g.rows[from:to], len(g.nodes)
	g.nodes = append(g.nodes, node{from: from, to: to})
	if len(rows) <= leafPoints || ctx.Err() != nil {
		return
	}
	half := vec.Padded(len(rows) / 2) // every run starts on a panel
	g.split(rows, half, g.widest(rows))
	g.grow(ctx, from, from+half)
	g.nodes[at].right = len(g.nodes)
	g.grow(ctx, from+half, to)
}

// widest judges the coordinates' spreads from a sample. The choice affects only the speed.
func (g *grower) widest(rows []int) (coordinate int) {
	const sample = 32
	widest := 0.0
	for k := range g.points.Dims() {
		low, high := math.Inf(1), math.Inf(-1)
		for i := 0; i < len(rows); i += len(rows) / sample {
			v := g.points.At(rows[i], k)
			low, high = min(low, v), max(high, v)
		}
		if high-low > widest {
			coordinate, widest = k, high-low
		}
	}
	return coordinate
}

// split moves the count rows that are least in a coordinate to the front. Each side keeps its order,
// so that the points are read from memory in order.
func (g *grower) split(rows []int, count, coordinate int) {
	keys, spare := g.keys[:len(rows)], g.spare[:len(rows)]
	for i, row := range rows {
		keys[i] = g.points.At(row, coordinate)
	}
	copy(g.scratch, keys)
	pivot, ties := stats.Nth(g.scratch[:len(rows)], count), count
	for _, key := range keys {
		ties -= asInt(key < pivot)
	}
	below := 0
	for i, row := range rows { // without a branch on the side, which cannot be predicted
		first := asInt(keys[i] < pivot)
		if keys[i] == pivot && ties > 0 {
			first, ties = 1, ties-1
		}
		rows[below], spare[i-below] = row, row
		below += first
	}
	copy(rows[below:], spare)
}

func asInt(b bool) int {
	if b {
		return 1
	}
	return 0
}

// enclose gives each leaf the box of its points, and each other node that of its children.
func (t *tree) enclose(points *vec.Points) {
	dims := points.Dims()
	corners := vec.NewMatrix(2*len(t.nodes), dims)
	for at := range slices.Backward(t.nodes) {
		n := &t.nodes[at]
		n.low, n.high = corners.Row(2*at), corners.Row(2*at+1)
		for k := range dims {
			if n.right != 0 {
				a, b := &t.nodes[at+1], &t.nodes[n.right]
				n.low[k], n.high[k] = min(a.low[k], b.low[k]), max(a.high[k], b.high[k])
				continue
			}
			n.low[k], n.high[k] = math.Inf(1), math.Inf(-1)
			for i := n.from; i < n.to; i++ {
				n.low[k], n.high[k] = min(n.low[k], points.At(i, k)), max(n.high[k], points.At(i, k))
			}
		}
	}
}

// descend searches a node for one query, the nearer child first.
func (s *searcher) descend(at, query int) {
	n := &s.tree.nodes[at]
	if n.right == 0 {
		s.visit(query, 1, n.from, n.to)
		return
	}
	near, far := at+1, n.right
	toNear, toFar := s.toBox(near, s.queries.Row(query)), s.toBox(far, s.queries.Row(query))
	if toFar < toNear {
		near, far, toNear, toFar = far, near, toFar, toNear
	}
	if toNear <= Reach(s.lists[query].limit) {
		s.descend(near, query)
	}
	if toFar <= Reach(s.lists[query].limit) {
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
