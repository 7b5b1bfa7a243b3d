package gbdt

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
	"github.com/foldwise/foldwise/analytics/task"
)

// span is a stretch of a buffer of rows.
type span struct{ first, end int }

func (s span) size() int { return s.end - s.first }

// node is a node of the tree being grown.
type node struct {
	index   int // in the tree
	buffer  int
	sampled span // the rows that choose its split
	rest    span
	totals  [mostChannels]bins.Cell
	slot    int // of its histograms, in every searcher
	best    cut
	divided bool
}

// cut is a split after one bin of one view. It is no split unless its gain is positive.
type cut struct {
	searcher, lane int
	bin            uint8
	gain           float32
}

// family is two children, or the root alone. The larger has its parent's histograms, from which the
// smaller's are yet to be subtracted.
type family struct{ smaller, larger *node }

func (b *booster) newNode() *node {
	if b.used == len(b.nodes) {
		b.nodes = append(b.nodes, &node{})
	}
	n := b.nodes[b.used]
	*n = node{index: b.used}
	b.used++
	return n
}

func (b *booster) rowsOf(n *node, s span) []uint32 { return b.rows[n.buffer][s.first:s.end] }

// growByLevel grows a symmetric tree: all the leaves of a level take the one split that gains most over
// them together. A leaf that the split would leave too light waits for the next level.
func (b *booster) growByLevel(ctx context.Context, root *node) error {
	leaves, families := []*node{root}, []family{{smaller: root}}
	for full := 2; full <= b.leaves; full *= 2 {
		best, err := b.search(ctx, families, leaves)
		if err != nil {
			return err
		}
		families = families[:0]
		for i, n := range leaves {
			if f, ok := b.divide(n, best[0]); ok {
				leaves[i] = f.smaller
				leaves = append(leaves, f.larger)
				families = append(families, f)
			}
		}
	}
	return nil
}

// growByLeaf splits the leaf that gains most, until the tree has its leaves.
func (b *booster) growByLeaf(ctx context.Context, root *node) error {
	var open []*node
	for newest := (family{smaller: root}); b.tree.Leaves() < b.leaves; {
		children := []*node{newest.smaller}
		if newest.larger != nil {
			children = append(children, newest.larger)
		}
		best, err := b.search(ctx, []family{newest}, children)
		if err != nil {
			return err
		}
		for i, n := range children {
			n.best = best[i]
		}
		open = append(open, children...)
		next := 0
		for i, n := range open {
			if n.best.gain > open[next].best.gain {
				next = i
			}
		}
		var ok bool
		if newest, ok = b.divide(open[next], open[next].best); !ok {
			break
		}
		open = slices.Delete(open, next, next+1)
	}
	return nil
}

// scanOf describes one channel of a node. The least weight is that of so many of the node's average rows.
func (b *booster) scanOf(n *node, channel int, g *group) scan {
	total, penalty := n.totals[channel], b.lambda*b.weightScale
	least := (b.minLeaf - 1) * float64(total.Weight()) / float64(max(1, n.sampled.size()))
	return scan{
		accumulate: &g.accumulate, directions: &g.directions, total: total, penalty: float32(penalty),
		parent: float32(total.Sum() * total.Sum() / (float64(total.Weight()) + penalty)),
		least:  int32(min(least+1, math.MaxInt32)),
	}
}

// divide splits a node and sends its rows to the children, unless no channel allows the cut there.
func (b *booster) divide(n *node, c cut) (family, bool) {
	if !(c.gain > 0) {
		return family{}, false
	}
	s := &b.searchers[c.searcher]
	v := s.group.views[c.lane]
	var onLeft [mostChannels]bins.Cell
	gain, allowed := 0.0, false
	for channel := range b.cells {
		onLeft[channel] = s.leftOf(n, channel, c)
		scan := b.scanOf(n, channel, s.group)
		if own, ok := scan.gain(onLeft[channel], c.lane); ok {
			gain, allowed = gain+float64(own), true
		}
	}
	if !allowed {
		return family{}, false
	}
	b.model.Importances[v.feature] += max(0, gain) / b.gradientScale * b.weightScale / b.gradientScale

	left, right := b.newNode(), b.newNode()
	for channel, total := range n.totals {
		left.totals[channel], right.totals[channel] = onLeft[channel], total-onLeft[channel]
	}
	left.buffer, right.buffer = 1-n.buffer, 1-n.buffer
	goesRight := v.rule(c.bin)
	part := func(whole span) (span, span) {
		middle := whole.first + bins.Partition(&goesRight, v.codes, b.rowsOf(n, whole), b.rowsOf(left, whole))
		return span{whole.first, middle}, span{middle, whole.end}
	}
	left.sampled, right.sampled = part(n.sampled)
	left.rest, right.rest = part(n.rest)

	f := family{left, right}
	if left.sampled.size() > right.sampled.size() {
		f = family{right, left}
	}
	f.smaller.slot, f.larger.slot = b.tree.Leaves(), n.slot
	split := v.split(b.matrix, c.bin, f.larger == right)
	b.tree.Divide(n.index, &split)
	n.divided = true
	return f, true
}

// search brings the families' histograms up to date, and finds the best cut of each of the leaves, or in a
// symmetric tree one for them all.
func (b *booster) search(ctx context.Context, families []family, leaves []*node) ([2]cut, error) {
	const worthThreads = 1 << 15 // rows and bins visited
	seed, work := b.random.Uint64(), len(leaves)*b.bins
	for _, f := range families {
		work += f.smaller.sampled.size()
	}
	one := func(_, i int) error {
		b.searchers[i].search(b, families, leaves, seed+uint64(i))
		return nil
	}
	var best [2]cut
	if work*len(b.searchers)*len(b.cells) < worthThreads {
		for i := range b.searchers {
			_ = one(0, i) // it cannot fail
		}
	} else if err := task.For(ctx, len(b.searchers), one); err != nil {
		return best, err
	}
	for i := range b.searchers {
		for k, c := range b.searchers[i].best {
			if c.searcher = i; c.gain > best[k].gain {
				best[k] = c
			}
		}
	}
	return best, ctx.Err()
}
