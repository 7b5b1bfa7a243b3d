package bart

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

// chain is one run of Bayesian backfitting: each tree in turn is redrawn against what the others
// leave unexplained.
type chain struct {
	*prior
	data     *learn.Data
	matrix   bins.Matrix
	random   *rand.Rand
	roots    []*node
	z        []float64 // the standardised outcome, or the classes' latent normal
	residual []float64 // z less every tree
	variance float64   // of the noise

	leaves, twigs []*node // of the tree being redrawn
	moved         []uint32
	codes         [256]uint8
	flat          tree.Tree
}

// node is a node of one tree of the sum. Its children share out its rows, in place.
type node struct {
	parent, left, right *node
	depth               int
	rows                []uint32
	rule                bins.Rule
	// A leaf has a value, and while its tree is redrawn, the sum of what the other trees leave.
	value, sum float64
}

func (n *node) isLeaf() bool { return n.left == nil }

// isTwig reports whether the node is a split into two leaves.
func (n *node) isTwig() bool { return !n.isLeaf() && n.left.isLeaf() && n.right.isLeaf() }

func newChain(d *learn.Data, matrix bins.Matrix, p *prior, random *rand.Rand) *chain {
	n := len(d.Y)
	c := &chain{
		prior: p, data: d, matrix: matrix, random: random, roots: make([]*node, p.trees),
		z: make([]float64, n), residual: make([]float64, n), variance: 1, moved: make([]uint32, n),
	}
	if d.Task().IsRegression() {
		c.z = p.standardise(d.Y)
		copy(c.residual, c.z)
	}
	return c
}

func newRoot(rows int) *node {
	root := &node{rows: make([]uint32, rows)}
	for i := range root.rows {
		root.rows[i] = uint32(i)
	}
	return root
}

func (c *chain) sweep(ctx context.Context) error {
	if c.data.Task().IsRegression() {
		c.drawVariance()
	} else {
		c.drawLatent()
	}
	for t := range c.roots {
		if err := ctx.Err(); err != nil {
			return err
		}
		if c.roots[t] == nil { // planted here, where a large table's many can be cancelled
			c.roots[t] = newRoot(len(c.z))
		}
		c.redraw(c.roots[t])
	}
	return nil
}

func (c *chain) drawVariance() {
	squares := c.nu * c.lambda
	for _, r := range c.residual {
		squares += r * r
	}
	c.variance = squares / distuv.ChiSquared{K: c.nu + float64(len(c.residual)), Src: c.random}.Rand()
}

// drawLatent redraws the normal whose sign is each row's class (Albert and Chib 1993).
func (c *chain) drawLatent() {
	for i, y := range c.data.Y {
		fit, sign := c.z[i]-c.residual[i], 2*y-1
		c.residual[i] = sign * stats.NormalAbove(c.random, -sign*(c.centre+fit))
		c.z[i] = fit + c.residual[i]
	}
}

// redraw takes a tree out of the fit, proposes a change to its shape, and puts it back with new
// leaves drawn from their normal posteriors.
func (c *chain) redraw(root *node) {
	c.list(root)
	residual := c.residual
	for _, leaf := range c.leaves {
		sum, value := 0.0, leaf.value
		for _, row := range leaf.rows {
			r := residual[row] + value
			residual[row] = r
			sum += r
		}
		leaf.sum = sum
	}
	if c.propose(root) {
		c.list(root)
	}
	for _, leaf := range c.leaves {
		variance := 1 / (1/c.leafVariance + float64(len(leaf.rows))/c.variance)
		value := variance*leaf.sum/c.variance + math.Sqrt(variance)*c.random.NormFloat64()
		leaf.value = value
		for _, row := range leaf.rows {
			residual[row] -= value
		}
	}
}

// list finds a tree's leaves and twigs.
func (c *chain) list(root *node) {
	c.leaves, c.twigs = c.leaves[:0], c.twigs[:0]
	c.gather(root)
}

func (c *chain) gather(n *node) {
	if n.isLeaf() {
		c.leaves = append(c.leaves, n)
		return
	}
	if n.isTwig() {
		c.twigs = append(c.twigs, n)
	}
	c.gather(n.left)
	c.gather(n.right)
}

// appendDraw appends the trees as they stand, in the outcome's units, and counts their splits by
// feature.
func (c *chain) appendDraw(trees []tree.Tree, splits []float64) []tree.Tree {
	var write func(n *node, index int)
	write = func(n *node, index int) {
		if n.isLeaf() {
			c.flat.SetValue(index, c.scale*n.value)
			return
		}
		split := c.matrix.Split(&n.rule)
		splits[split.Feature]++
		left := c.flat.Divide(index, &split)
		write(n.left, left)
		write(n.right, left+1)
	}
	for _, root := range c.roots {
		c.flat.Reset()
		write(root, 0)
		trees = append(trees, c.flat.Clone())
	}
	return trees
}
