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
	holdings     []holding // by shard
	histogram    []bins.Histogram

	// Its best split, if merit is positive.
	merit float64 // the gain, less what chance would give a category
	rule  bins.Rule
	left  bins.Cell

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
type division struct {
	parent, left, right *node
	sides               bins.Sides
}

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
	if b.featuresShare < 1 {
		b.random.Shuffle(len(b.features), func(i, j int) { b.features[i], b.features[j] = b.features[j], b.features[i] })
	}
	b.open = b.open[:0]
	if err := b.examine(ctx, []family{{counted: root}}); err != nil {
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
		b.model.Credit[split.Feature] += b.lossOf(n.merit)
		b.divisions = append(b.divisions, division{
			parent: n, left: b.newNode(left, n.depth+1, n.left), right: b.newNode(left+1, n.depth+1, n.total-n.left),
		})
		b.divisions[len(b.divisions)-1].sides.Fill(&n.rule, &b.matrix[split.Feature])
	}
	return b.eachShard(ctx, func(i int, s *shard) {
		for j := range b.divisions {
			d := &b.divisions[j]
			codes, depth := b.matrix[d.parent.rule.Feature].Codes, d.parent.depth
			part := func(whole span) (left, right span) {
				middle := whole.first + d.sides.Partition(codes, s.at(depth, whole), s.at(depth+1, whole))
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

// family is two children. The smaller's histogram is counted, and the larger's is what that
// leaves of their parent's. The root is counted, and has no sibling.
type family struct{ counted, sibling *node }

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
		f.sibling.histogram, d.parent.histogram = d.parent.histogram, nil
		families = append(families, f)
	}
	return families
}

func (b *booster) leastWeight() int {
	return int(min(max(1, math.Ceil(b.minWeight*b.weightScale)), 2*bins.Capacity))
}

// examine finds each child's best split, and opens those that have one.
func (b *booster) examine(ctx context.Context, families []family) error {
	if err := b.histograms.count(ctx, families, b.shards, b.cells); err != nil {
		return err
	}
	const stepsForFeature = 1024
	err := spread(ctx, len(families), len(families)*len(b.matrix)*stepsForFeature, func(worker, i int) {
		f := families[i]
		b.search(f.counted, &b.tallies[worker])
		if f.sibling != nil {
			b.histograms.subtract(f.sibling.histogram, f.counted.histogram)
			b.search(f.sibling, &b.tallies[worker])
		}
	})
	for _, f := range families {
		for _, n := range []*node{f.counted, f.sibling} {
			if n != nil && b.lossOf(n.merit) > b.minGain {
				b.open = append(b.open, n)
			} else if n != nil {
				b.histograms.release(&n.histogram)
			}
		}
	}
	return err
}

func (b *booster) search(n *node, tally *bins.Tally) {
	s := bins.Search{Total: n.total, Penalty: b.lambda * b.weightScale, MinWeight: b.leastWeight()}
	if n.total.Weight() < 2*s.MinWeight {
		return
	}
	for _, j := range b.features[:int(math.Ceil(b.featuresShare*float64(len(b.features))))] {
		column, chance := &b.matrix[j], 0.0
		tally.Read(&n.histogram[j], column.Bins)
		if column.Levels != nil {
			if chance = bins.ChanceGain(len(tally.Codes()), b.noise); s.Ceiling(tally)-chance <= n.merit {
				continue
			}
			tally.SortByMean(s.Penalty)
		}
		if c := s.Best(tally); c.Left > 0 && c.Gain-chance > n.merit {
			n.left = s.Settle(tally, &c)
			n.merit, n.rule = c.Gain-chance, b.matrix.Rule(j, tally.Codes(), c)
		}
	}
}
