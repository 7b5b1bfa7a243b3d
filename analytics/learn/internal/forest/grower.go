package forest

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

// member is a row of a tree's sample. Its cell holds how often it was drawn, and its outcome in
// the form that the tree's [splitter] wants.
type member struct {
	cell bins.Cell
	row  uint32
}

// span is a node that awaits its turn, and its stretch of the members.
type span struct {
	node, first, end int
	// constant marks those of the first 64 features that are known not to vary in the node.
	constant uint64
}

// grower is one thread's space for growing trees.
type grower struct {
	*plan
	random   *rand.Rand
	splitter splitter
	tree     tree.Tree
	counts   []uint32
	// repeats is Σcount²/Σcount: how much drawing rows twice inflates the variance of a sum.
	repeats    float64
	members    []member
	pending    []span
	sampled    int // the members of the root
	features   []int
	importance []int64

	matrix   bins.Matrix // the plan's, and then a column for each ranking
	rankings []ranking
	ranksOf  []int32 // each feature's column of ranks, or 0
}

func newGrower(p *plan) *grower {
	n := len(p.data.Y)
	g := &grower{
		plan: p, counts: make([]uint32, n), members: make([]member, n),
		features: stats.Sequence(len(p.matrix)), importance: make([]int64, len(p.matrix)),
	}
	g.addRankings()
	if g.splitter = (&meanSplitter{grower: g}); p.data.Task().IsMulticlass() {
		g.splitter = newClassSplitter(g)
	}
	return g
}

// drawRows draws a bootstrap sample, with chances in proportion to any case weights.
func (g *grower) drawRows() {
	n := len(g.counts)
	clear(g.counts)
	switch {
	case g.cumulative != nil:
		for range n {
			row, _ := slices.BinarySearch(g.cumulative, g.random.Float64()*g.cumulative[n-1])
			g.counts[row]++
		}
	case g.extreme:
		for row := range g.counts {
			g.counts[row] = 1
		}
	default:
		for range n {
			g.counts[g.random.IntN(n)]++
		}
	}
}

// plant lists the rows drawn as the root's members, and counts them.
func (g *grower) plant() int {
	members, y, classes := g.members, g.data.Y, g.data.Classes
	n, squares := 0, 0
	for row, count := range g.counts {
		var outcome int64 // a number's is set afresh in each node
		if classes == 2 {
			outcome = int64(y[row]) * int64(count)
		} else if classes > 2 {
			outcome = int64(y[row])
		}
		members[n] = member{bins.NewCell(outcome, count), uint32(row)}
		n += tree.Bit(count > 0)
		squares += int(count) * int(count)
	}
	g.repeats = float64(squares) / float64(len(y))
	return n
}

// grow goes depth first, which keeps a node's rows in cache, or by level under a limit on leaves.
func (g *grower) grow(ctx context.Context) error {
	g.tree.Reset()
	for j := range g.features {
		g.features[j] = j
	}
	g.sampled = g.plant()
	if err := g.rank(ctx, g.members[:g.sampled]); err != nil {
		return err
	}
	g.pending = append(g.pending[:0], span{end: g.sampled})
	for head := 0; head < len(g.pending); {
		var s span
		if g.maxLeaves > 0 {
			s, head = g.pending[head], head+1
		} else {
			s, g.pending = g.pending[len(g.pending)-1], g.pending[:len(g.pending)-1]
		}
		if err := ctx.Err(); err != nil { // even a small node is slow on a wide table
			return err
		}
		g.visit(s)
	}
	return nil
}

func (g *grower) visit(s span) {
	members := g.members[s.first:s.end]
	size, pure := g.splitter.open(members)
	var best proposal
	if pure || size <= g.nodeSize || g.tree.Leaves() == g.maxLeaves || !g.choose(members, &s.constant, &best) {
		g.splitter.leaf(s.node)
		return
	}
	rule := &best.rule
	g.unrank(rule)
	if column := &g.matrix[rule.Feature]; column.Bins == 2 && !column.HasMissing {
		s.constant |= 1 << rule.Feature
	}
	g.importance[rule.Feature] += int64(max(0, best.merit) / g.importanceUnit)
	split := g.matrix.Split(rule)
	left := g.tree.Divide(s.node, &split)
	middle := s.first + partition(members, &g.matrix[rule.Feature], rule)
	g.pending = append(g.pending, span{left, middle, s.end, s.constant}, span{left + 1, s.first, middle, s.constant})
}

// choose tries features in random order: mtry of them, and more for as long as none has a split
// that beats chance. A small node in which none of them varies is left as a leaf, as in Breiman's
// forests: pressing on there fits the noise in columns of few values.
func (g *grower) choose(members []member, constant *uint64, best *proposal) bool {
	const smallNode = 50
	mayStop := !g.extreme && len(members) < smallNode
	features := g.features
	for i := range features {
		if i >= g.tries && (best.merit > 0 || mayStop && !best.found) {
			break
		}
		pick := i + g.random.IntN(len(features)-i)
		features[i], features[pick] = features[pick], features[i]
		if bit := uint64(1) << features[i]; *constant&bit == 0 && !g.try(features[i], members, best) {
			*constant |= bit
		}
	}
	return best.found
}

// partition moves the members that go right to the front, and counts them.
func partition(members []member, column *bins.Column, rule *bins.Rule) (right int) {
	codes := column.Codes
	if column.Levels != nil {
		for i, m := range members {
			members[i], members[right] = members[right], m
			right += rule.Right.Bit(codes[m.row])
		}
		return right
	}
	shift := uint8(tree.Bit(!rule.MissingRight)) // adding 1 wraps the missing values' code round to 0
	last := rule.Last + shift
	for i, m := range members {
		members[i], members[right] = members[right], m
		right += tree.Bit(codes[m.row]+shift > last)
	}
	return right
}
