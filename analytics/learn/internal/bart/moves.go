package bart

import (
	"math"

	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

// The chances of proposing to grow and to prune. The rest changes a twig's rule. A lone leaf can
// only grow.
const growChance, pruneChance = 0.3, 0.3

// propose makes one Metropolis-Hastings step on a tree's shape, with the leaves' values
// integrated out. Rules are proposed from their prior, so both cancel. It reports whether the
// set of leaves changed.
func (c *chain) propose(root *node) bool {
	switch u := c.random.Float64(); {
	case root.isLeaf() || u < growChance:
		return c.grow(c.leaves[c.random.IntN(len(c.leaves))])
	case u < growChance+pruneChance:
		return c.prune(c.twigs[c.random.IntN(len(c.twigs))])
	}
	return c.change(c.twigs[c.random.IntN(len(c.twigs))])
}

func (c *chain) accepts(logRatio float64) bool { return -c.random.ExpFloat64() < logRatio }

// evidence is the log marginal likelihood of a leaf, up to what all shapes share.
func (c *chain) evidence(rows int, sum float64) float64 {
	spread := c.variance + float64(rows)*c.leafVariance
	return (math.Log(c.variance/spread) + c.leafVariance*sum*sum/(c.variance*spread)) / 2
}

// cut is a division of a node's rows.
type cut struct {
	rule              bins.Rule
	leftRows          int
	leftSum, rightSum float64
}

func (n *node) cut() cut { return cut{n.rule, len(n.left.rows), n.left.sum, n.right.sum} }

func (c *chain) cutEvidence(n *node, k *cut) float64 {
	return c.evidence(k.leftRows, k.leftSum) + c.evidence(len(n.rows)-k.leftRows, k.rightSum)
}

// growthOdds is the log acceptance ratio for splitting n by k, from a tree with so many leaves to
// one with so many twigs. Pruning has its negative.
func (c *chain) growthOdds(n *node, k *cut, leaves, twigs int) float64 {
	here, below := splitChance(n.depth), splitChance(n.depth+1)
	prior := here * (1 - below) * (1 - below) / (1 - here)
	forward := growChance
	if n.parent == nil {
		forward = 1
	}
	proposal := (pruneChance / float64(twigs)) / (forward / float64(leaves))
	return math.Log(prior*proposal) + c.cutEvidence(n, k) - c.evidence(len(n.rows), k.leftSum+k.rightSum)
}

func (c *chain) grow(n *node) bool {
	k, ok := c.drawCut(n, n.sum)
	twigs := len(c.twigs) + 1 - tree.Bit(n.parent != nil && n.parent.isTwig())
	if !ok || !c.accepts(c.growthOdds(n, &k, len(c.leaves), twigs)) {
		return false
	}
	n.left, n.right = &node{parent: n, depth: n.depth + 1}, &node{parent: n, depth: n.depth + 1}
	c.adopt(n, &k)
	return true
}

func (c *chain) prune(n *node) bool {
	k := n.cut()
	if !c.accepts(-c.growthOdds(n, &k, len(c.leaves)-1, len(c.twigs))) {
		return false
	}
	n.left, n.right, n.sum = nil, nil, k.leftSum+k.rightSum
	return true
}

func (c *chain) change(n *node) bool {
	old := n.cut()
	if k, ok := c.drawCut(n, old.leftSum+old.rightSum); ok && c.accepts(c.cutEvidence(n, &k)-c.cutEvidence(n, &old)) {
		c.adopt(n, &k)
	}
	return false
}

// adopt gives a twig the cut that [chain.drawCut] last drew.
func (c *chain) adopt(n *node, k *cut) {
	copy(n.rows, c.moved)
	n.rule = k.rule
	n.left.rows, n.left.sum = n.rows[:k.leftRows], k.leftSum
	n.right.rows, n.right.sum = n.rows[k.leftRows:], k.rightSum
}

// drawCut draws a rule for a node whose residuals have the given sum, and leaves the divided rows
// in c.moved. It fails where a side would be too small.
func (c *chain) drawCut(n *node, sum float64) (k cut, ok bool) {
	if len(c.matrix) == 0 || len(n.rows) < 2*fewestInLeaf {
		return k, false
	}
	feature := c.random.IntN(len(c.matrix))
	column, moved := &c.matrix[feature], c.moved[:len(n.rows)]
	if k.rule, ok = c.drawRule(feature, c.codesIn(column, n)); !ok {
		return k, false
	}
	k.leftRows = c.matrix.Partition(&k.rule, n.rows, moved)
	if min(k.leftRows, len(moved)-k.leftRows) < fewestInLeaf {
		return k, false
	}
	for _, row := range moved[:k.leftRows] {
		k.leftSum += c.residual[row]
	}
	k.rightSum = sum - k.leftSum
	return k, true
}

// codesIn lists the codes that a node's rows have, in rising order.
func (c *chain) codesIn(column *bins.Column, n *node) []uint8 {
	var seen [256]uint8
	for _, row := range n.rows {
		seen[column.Codes[row]] = 1
	}
	count := 0
	for code, present := range seen[:column.Bins] {
		c.codes[uint8(count)] = uint8(code)
		count += int(present)
	}
	c.codes[uint8(count)] = tree.Missing
	return c.codes[:count+int(seen[tree.Missing])]
}

// drawRule is the prior on rules. A number is cut at any bin edge within the node's range; a
// category's levels and the missing values each take a side at random. Where a number has missing values, one more cut
// parts them from the rest (Kapelner and Bleich 2015).
func (c *chain) drawRule(feature int, codes []uint8) (bins.Rule, bool) {
	if len(codes) < 2 {
		return bins.Rule{}, false
	}
	missingRight, missing := c.random.IntN(2) == 0, tree.Bit(codes[len(codes)-1] == tree.Missing)
	codes = codes[:len(codes)-missing]
	if c.matrix[feature].Levels != nil {
		left := 0
		for i, code := range codes {
			if c.random.IntN(2) == 0 {
				codes[i], codes[left] = codes[left], code
				left++
			}
		}
		return bins.CategoryRule(feature, codes[:left], codes[left:], missingRight), true
	}
	low, high := int(codes[0]), int(codes[len(codes)-1])
	last := low + c.random.IntN(high-low+missing)
	if last == high {
		return bins.NumberRule(feature, tree.Missing-1, true), true
	}
	return bins.NumberRule(feature, uint8(last), missingRight), true
}
