package forest

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// plan is what all the trees of a forest share.
type plan struct {
	settings
	data       *learn.Data
	matrix     bins.Matrix
	cumulative []float64 // of the case weights, or nil
	// creditUnit is the gain that counts 1 towards importance. Whole numbers add up to the same
	// total whichever thread grows which tree.
	creditUnit float64
}

// grow fits a forest. sampled, if set, is told how often each tree drew each row.
func grow(ctx context.Context, d *learn.Data, s settings, seed uint64, sampled func(t int, counts []uint32)) (*tree.Model, error) {
	matrix, err := bins.New(ctx, d.X)
	if err != nil {
		return nil, err
	}
	m := tree.NewModel(tree.Average, d.Classes, matrix.Levels())
	if s.tries > len(matrix) {
		m.Remarks = []learn.Notice{{Code: "adjusted", Message: fmt.Sprintf(
			"mtry is %d but there are only %s, so each split tries them all.", s.tries, report.Count(len(matrix), "predictor"))}}
	}
	p := newPlan(d, matrix, s)
	m.Trees = make([]tree.Tree, s.trees)
	growers := make([]*grower, task.Threads(ctx))
	err = task.For(ctx, s.trees, func(worker, t int) error {
		if growers[worker] == nil {
			growers[worker] = newGrower(p)
		}
		g := growers[worker]
		g.random = task.Rand(seed, t)
		if g.drawRows(); sampled != nil {
			sampled(t, g.counts)
		}
		err := g.grow(ctx)
		m.Trees[t] = g.tree.Clone()
		return err
	})
	for j := range m.Credit {
		var total int64
		for _, g := range growers {
			if g != nil {
				total += g.credit[j]
			}
		}
		m.Credit[j] = float64(total) * p.creditUnit / float64(s.trees)
	}
	return m, err
}

func newPlan(d *learn.Data, matrix bins.Matrix, s settings) *plan {
	p := &plan{settings: s, data: d, matrix: matrix, creditUnit: float64(len(d.Y)) / (1 << 40)}
	if d.Classes == 0 {
		if spread := slices.Max(d.Y) - slices.Min(d.Y); spread > 0 {
			p.creditUnit *= spread * spread
		}
	}
	if d.Weights != nil && slices.Min(d.Weights) < slices.Max(d.Weights) {
		total := 0.0
		for _, w := range d.Weights {
			total += w
			p.cumulative = append(p.cumulative, total)
		}
	}
	return p
}

// member is a row of a tree's sample. Its cell holds how often it was drawn, and its outcome in
// the form that the tree's [splitter] wants.
type member struct {
	cell bins.Cell
	row  uint32
}

// span is a node that awaits its turn. Its members are in one of two buffers, and its
// children's go to the other.
type span struct{ node, first, end, buffer int }

// grower is one thread's space for growing trees.
type grower struct {
	*plan
	random   *rand.Rand
	splitter splitter
	tree     tree.Tree
	counts   []uint32
	// repeats is Σcount²/Σcount: how much drawing rows twice inflates the variance of a sum.
	repeats  float64
	members  [2][]member
	pending  []span
	features []int
	credit   []int64
}

func newGrower(p *plan) *grower {
	n := len(p.data.Y)
	g := &grower{
		plan: p, counts: make([]uint32, n), members: [2][]member{make([]member, n), make([]member, n)},
		features: stats.Sequence(len(p.matrix)), credit: make([]int64, len(p.matrix)),
	}
	if g.splitter = (&meanSplitter{grower: g}); p.data.Classes > 2 {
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
	members, y, classes := g.members[0], g.data.Y, g.data.Classes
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
	const worthChecking = 1 << 10
	g.tree.Reset()
	for j := range g.features {
		g.features[j] = j
	}
	g.pending = append(g.pending[:0], span{end: g.plant()})
	for head := 0; head < len(g.pending); {
		var s span
		if g.maxLeaves > 0 {
			s, head = g.pending[head], head+1
		} else {
			s, g.pending = g.pending[len(g.pending)-1], g.pending[:len(g.pending)-1]
		}
		if s.end-s.first > worthChecking && ctx.Err() != nil {
			return ctx.Err()
		}
		g.visit(s)
	}
	return nil
}

func (g *grower) visit(s span) {
	members := g.members[s.buffer][s.first:s.end]
	size, pure := g.splitter.open(members)
	var best proposal
	if pure || size <= g.nodeSize || g.tree.Leaves() == g.maxLeaves || !g.choose(members, &best) {
		g.splitter.leaf(s.node)
		return
	}
	rule := &best.rule
	g.credit[rule.Feature] += int64(max(0, best.merit) / g.creditUnit)
	split := g.matrix.Split(rule)
	left := g.tree.Divide(s.node, &split)
	middle := s.first + partition(members, g.members[1-s.buffer][s.first:s.end], g.matrix[rule.Feature].Codes, &rule.Right)
	g.pending = append(g.pending, span{left, s.first, middle, 1 - s.buffer}, span{left + 1, middle, s.end, 1 - s.buffer})
}

// choose tries features in random order: mtry of them, and more for as long as none has a split
// that beats chance.
func (g *grower) choose(members []member, best *proposal) bool {
	features := g.features
	for i := range features {
		if i >= g.tries && best.merit > 0 {
			break
		}
		pick := i + g.random.IntN(len(features)-i)
		features[i], features[pick] = features[pick], features[i]
		g.splitter.try(features[i], members, best)
	}
	return best.found
}

// partition copies members to out: those that go left at the front, the rest from the back.
func partition(members, out []member, codes []uint8, right *tree.Set) int {
	low, high := 0, len(members)-1
	for _, m := range members {
		side := right.Bit(codes[m.row])
		out[low+(high-low)&-side] = m
		low += 1 - side
		high -= side
	}
	return low
}
