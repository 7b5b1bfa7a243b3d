package boost

import (
	"context"
	"math"

	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
)

// node is a node of the tree being grown.
type node struct {
	index, depth int
	total        bins.Cell
	holdings     []holding        // by shard
	histogram    []bins.Histogram // nil in a small node
	proposal                      // its best split

	divided bool
	change  float64 // a leaf's, to the fit
}

func (n *node) sampledRows() (rows int) {
	for _, h := range n.holdings {
		rows += h.sampled.end - h.sampled.first
	}
	return rows
}

// division is a node being split.
type division struct{ parent, left, right *node }

func (b *booster) newNode(index, depth int, total bins.Cell) *node {
	if b.used == len(b.nodes) {
		b.nodes = append(b.nodes, &node{holdings: make([]holding, len(b.shards))})
	}
	n := b.nodes[b.used]
	b.used++
	*n = node{index: index, depth: depth, total: total, holdings: n.holdings}
	return n
}

// batchSize is how many nodes are split together when growing by level. Their histograms are
// held at once, so wide data takes fewer.
func batchSize(features int) int {
	const budget = 4 << 20
	return min(max(budget/(histogramBytes*(features+1)), 1), 32)
}

func (b *booster) grow(ctx context.Context, root *node) error {
	b.drawFeatures()
	b.open = b.open[:0]
	if err := b.examine(ctx, []family{{smaller: root}}); err != nil {
		return err
	}
	for len(b.open) > 0 && (b.maxSplits == 0 || b.tree.Leaves() <= b.maxSplits) {
		if err := b.divide(ctx, b.takeNext()); err != nil {
			return err
		}
		if err := b.examine(ctx, b.families()); err != nil {
			return err
		}
	}
	return nil
}

// takeNext takes the open node that gains most, or, when growing by level, a batch of the newest.
// There no split depends on another's turn, so any order gives the same tree.
func (b *booster) takeNext() []*node {
	rest := max(0, len(b.open)-batchSize(len(b.matrix)))
	if b.maxSplits > 0 {
		rest = len(b.open) - 1
		for i, n := range b.open {
			if n.merit > b.open[rest].merit {
				b.open[i], b.open[rest] = b.open[rest], n
			}
		}
	}
	batch := b.open[rest:]
	b.open = b.open[:rest]
	return batch
}

// divide splits nodes, and sends their rows to the children.
func (b *booster) divide(ctx context.Context, batch []*node) error {
	b.divisions = b.divisions[:0]
	for _, n := range batch {
		split := b.matrix.Split(&n.rule)
		left := b.tree.Divide(n.index, &split)
		n.divided = true
		b.model.Importances[split.Feature] += b.lossOf(n.merit)
		b.divisions = append(b.divisions, division{
			parent: n, left: b.newNode(left, n.depth+1, n.left), right: b.newNode(left+1, n.depth+1, n.total-n.left),
		})
	}
	return b.eachShard(ctx, func(i int, s *shard) {
		for j := range b.divisions {
			d := &b.divisions[j]
			depth := d.parent.depth
			part := func(whole span) (left, right span) {
				middle := whole.first + b.matrix.Partition(&d.parent.rule, s.at(depth, whole), s.at(depth+1, whole))
				return span{whole.first, middle}, span{middle, whole.end}
			}
			left, right := &d.left.holdings[i], &d.right.holdings[i]
			left.sampled, right.sampled = part(d.parent.holdings[i].sampled)
			left.rest, right.rest = part(d.parent.holdings[i].rest)
		}
	})
}

// lossOf turns a gain in cells into the loss's own units.
func (b *booster) lossOf(gain float64) float64 {
	return gain / b.gradientScale * b.weightScale / b.gradientScale
}

// drawFeatures chooses the features that are open to the next tree.
func (b *booster) drawFeatures() {
	if b.featuresShare == 1 {
		return
	}
	wanted := int(math.Ceil(b.featuresShare * float64(len(b.closed))))
	for j := range b.closed {
		b.closed[j] = j >= wanted
	}
	b.random.Shuffle(len(b.closed), func(i, j int) { b.closed[i], b.closed[j] = b.closed[j], b.closed[i] })
}

// family is two children, or the root alone. The larger inherits any histogram of their parent's,
// from which the smaller's is then taken away.
type family struct{ smaller, larger *node }

// families lists the newest children that may be split in their turn.
func (b *booster) families() []family {
	families := make([]family, 0, len(b.divisions))
	for j := range b.divisions {
		d := &b.divisions[j]
		heavier := max(d.left.total.Weight(), d.right.total.Weight())
		if d.left.depth == b.maxDepth || b.tree.Leaves() == b.maxSplits+1 || heavier < 2*b.leastWeight() {
			b.histograms.release(&d.parent.histogram)
			continue
		}
		f := family{d.left, d.right}
		if d.left.sampledRows() > d.right.sampledRows() {
			f = family{d.right, d.left}
		}
		f.larger.histogram, d.parent.histogram = d.parent.histogram, nil
		families = append(families, f)
	}
	return families
}

func (b *booster) leastWeight() int {
	return int(min(max(1, math.Ceil(b.minWeight*b.weightScale)), 2*bins.Capacity))
}
