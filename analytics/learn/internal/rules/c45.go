package rules

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/learn"
)

// mostDepth keeps a tree's stored form well within the nesting that JSON readers accept.
const mostDepth = 200

// classifier grows and prunes C4.5's trees.
type classifier struct {
	splitter
	// confidence is the chance that a leaf's true error rate exceeds its estimate. 0 turns pruning off.
	confidence float64
	deviate    float64 // the normal quantile at 1 − confidence
}

func newClassifier(c *cases, fewest, confidence float64, groups bool) *classifier {
	out := &classifier{splitter: splitter{cases: c, fewest: fewest, groups: groups}, confidence: confidence}
	if confidence > 0 {
		out.deviate = distuv.UnitNormal.Quantile(1 - confidence)
	}
	return out
}

func (c *classifier) leaf(when condition, rows []int) *node {
	return &node{When: when, conclusion: c.shares(rows), rows: rows}
}

// branch gives a node the children of its best split, if it has one.
func (c *classifier) branch(n *node) {
	for _, when := range c.choose(n.rows) {
		rows, _ := c.part(n.rows, when)
		n.Children = append(n.Children, c.leaf(when, rows))
	}
}

func (c *classifier) grow(ctx context.Context, n *node, depth int) error {
	if err := ctx.Err(); err != nil || depth == mostDepth {
		return err
	}
	c.branch(n)
	for _, child := range n.Children {
		if err := c.grow(ctx, child, depth+1); err != nil {
			return err
		}
	}
	return nil
}

func (c *classifier) tree(ctx context.Context, rows []int) (*node, error) {
	root := c.leaf(condition{}, rows)
	if err := c.grow(ctx, root, 0); err != nil {
		return nil, err
	}
	c.prune(root)
	return root, nil
}

// pessimistic is the upper confidence limit on the errors among n rows that made e, from Wilson's interval with a
// continuity correction. Below one error it runs straight from the exact binomial limit for none.
func (c *classifier) pessimistic(n, e float64) float64 {
	z := c.deviate
	switch {
	case n <= 0 || c.confidence == 0:
		return e
	case e < 1:
		none := n * (1 - math.Pow(c.confidence, 1/n))
		return none + e*(c.pessimistic(n, 1)-none)
	case e+0.5 >= n:
		return max(n, e)
	}
	f := (e + 0.5) / n
	return n * (f + z*z/(2*n) + z*math.Sqrt(f*(1-f)/n+z*z/(4*n*n))) / (1 + z*z/n)
}

func (c *classifier) leafErrors(rows []int) float64 {
	counts := c.counts(rows)
	total := floats.Sum(counts)
	return c.pessimistic(total, max(0, total-slices.Max(counts)))
}

// deal sends rows down a node's branches. The last list is those that fit none.
func (c *cases) deal(n *node, rows []int) [][]int {
	lists := make([][]int, len(n.Children)+1)
	for _, row := range rows {
		at := 0
		for at < len(n.Children) && !n.Children[at].When.holds(c.x, row) {
			at++
		}
		lists[at] = append(lists[at], row)
	}
	return lists
}

// subtreeErrors estimates the errors if these rows, and not its own, went down a subtree.
func (c *classifier) subtreeErrors(n *node, rows []int) float64 {
	lists := c.deal(n, rows)
	errors := c.leafErrors(lists[len(n.Children)])
	for at, child := range n.Children {
		errors += c.subtreeErrors(child, lists[at])
	}
	return errors
}

func (c *classifier) refill(n *node, rows []int) {
	n.rows, n.conclusion = rows, c.shares(rows)
	for at, list := range c.deal(n, rows)[:len(n.Children)] {
		c.refill(n.Children[at], list)
	}
}

// prune replaces a subtree by a leaf, or by its largest branch, where that is estimated to err no more.
func (c *classifier) prune(n *node) (errors float64) {
	const slack = 0.1
	asLeaf := c.leafErrors(n.rows)
	if len(n.Children) == 0 {
		return asLeaf
	}
	errors = c.leafErrors(c.deal(n, n.rows)[len(n.Children)])
	for _, child := range n.Children {
		errors += c.prune(child)
	}
	largest := slices.MaxFunc(n.Children, func(a, b *node) int { return cmp.Compare(len(a.rows), len(b.rows)) })
	raised := c.subtreeErrors(largest, n.rows)
	switch {
	case asLeaf <= min(errors, raised)+slack:
		n.Children = nil
		return asLeaf
	case raised <= errors+slack:
		n.Children = largest.Children
		c.refill(n, n.rows)
		return c.prune(n)
	}
	return errors
}

func fitJ48(ctx context.Context, c *cases, p learn.Params, _ uint64) ([]member, error) {
	root, err := newClassifier(c, p.Float("M"), p.Float("C"), false).tree(ctx, c.all())
	return []member{{Tree: root}}, err
}

// fitPART makes a rule of the largest leaf of a partial tree, and starts again on the rows that it leaves (Frank and
// Witten 1998).
func fitPART(ctx context.Context, c *cases, p learn.Params, _ uint64) ([]member, error) {
	confidence := p.Float("threshold")
	if p.Choice("pruned") == "no" {
		confidence = 0
	}
	trees := newClassifier(c, 2, confidence, false)
	out := member{Ordered: true}
	for rows := c.all(); ; {
		root := trees.leaf(condition{}, rows)
		if err := trees.growPartial(ctx, root, 0); err != nil {
			return nil, err
		}
		if len(root.Children) == 0 {
			out.Tree = root
			return []member{out}, nil
		}
		best := largestLeaf(c, root)
		out.Rules = append(out.Rules, best)
		_, rows = c.part(rows, best.When...)
	}
}

func largestLeaf(c *cases, root *node) (best rule) {
	most := -1.0
	root.eachLeaf(nil, func(leaf *node, path []condition) {
		if weight := c.weight(leaf.rows); weight > most {
			best, most = rule{When: tightest(path), conclusion: leaf.conclusion}, weight
		}
	})
	return best
}

// growPartial expands the purest child first, and stops at the first that does not end as a leaf. The children that
// it never reached are dropped.
func (c *classifier) growPartial(ctx context.Context, n *node, depth int) error {
	if err := ctx.Err(); err != nil || depth == mostDepth {
		return err
	}
	c.branch(n)
	impurity := func(child *node) float64 { return entropy(c.counts(child.rows)) / c.weight(child.rows) }
	slices.SortStableFunc(n.Children, func(a, b *node) int { return cmp.Compare(impurity(a), impurity(b)) })
	errors := 0.0
	for at, child := range n.Children {
		if err := c.growPartial(ctx, child, depth+1); err != nil || len(child.Children) > 0 {
			n.Children = n.Children[:at+1]
			return err
		}
		errors += c.leafErrors(child.rows)
	}
	if c.leafErrors(n.rows) <= errors+0.1 {
		n.Children = nil
	}
	return nil
}
