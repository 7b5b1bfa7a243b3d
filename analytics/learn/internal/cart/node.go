package cart

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

// outcome is what a row adds to a [group]: amount to the sum with this index. The sums are of a
// centred number, of the second of two classes, or of each of more classes.
type outcome struct {
	weight, amount float64
	index          int
}

func newOutcome(y float64, weights []float64, row, classes int) outcome {
	w := 1.0
	if weights != nil {
		w = weights[row]
	}
	if classes > 2 {
		return outcome{weight: w, amount: w, index: int(y)}
	}
	return outcome{weight: w, amount: w * y}
}

// group totals some rows.
type group struct {
	rows   int
	weight float64
	sums   []float64
}

func (g *group) reset(width int) {
	*g = group{sums: append(g.sums[:0], make([]float64, width)...)}
}

func (g *group) add(o *outcome) {
	g.rows++
	g.weight += o.weight
	g.sums[o.index] += o.amount
}

func (g *group) merge(other *group) {
	g.rows += other.rows
	g.weight += other.weight
	for k, sum := range other.sums {
		g.sums[k] += sum
	}
}

// node is a node of a grown tree, whose split pruning may set aside.
type node struct {
	first, end int
	weight     float64
	means      []float64 // of the outcome's sums
	value      []float64 // the mean, or every class's share
	risk       float64   // the squared error, or the weight misclassified

	split       tree.Split
	sawMissing  bool
	criterion   float64
	importance  []importance
	left, right *node
	kept        bool
}

// importance is what a feature's best split of a node gains.
type importance struct {
	feature int
	gain    float64
}

func (n *node) rows() int { return n.end - n.first }

func (t *growth) newNode(first, end int) *node {
	d, rows := t.data, t.rows[first:end]
	n := &node{first: first, end: end, means: make([]float64, tree.Sums(d.Classes)), value: make([]float64, max(1, d.Classes))}
	for _, e := range rows {
		o := &t.outcomes[e.row]
		n.weight += o.weight
		n.means[o.index] += o.amount
	}
	for k := range n.means {
		n.means[k] /= n.weight
	}
	if d.Task().IsRegression() {
		n.value[0], n.risk = t.meanAndSquares(rows, n.weight)
		return n
	}
	for _, e := range rows {
		n.value[int(d.Y[e.row])] += t.outcomes[e.row].weight
	}
	n.risk = n.weight - slices.Max(n.value)
	for k := range n.value {
		n.value[k] /= n.weight
	}
	return n
}

// meanAndSquares works from the first row's value, so that equal values have no error at all.
func (t *growth) meanAndSquares(rows []entry, weight float64) (mean, squares float64) {
	y := t.data.Y
	origin := y[rows[0].row]
	for _, e := range rows {
		mean += t.outcomes[e.row].weight * (y[e.row] - origin)
	}
	mean = origin + mean/weight
	for _, e := range rows {
		squares += t.outcomes[e.row].weight * (y[e.row] - mean) * (y[e.row] - mean)
	}
	return mean, squares
}

// Grown is a grown tree.
type Grown struct {
	*Grower
	root  *node
	order []entry
}

// prune keeps the smallest subtree within c's limits that minimises risk + α·leaves, where α is
// the complexity times the root's risk. A tree grown by tests is cut at its first failed test.
func (g *Grown) prune(c Controls) {
	alpha := c.Complexity * g.root.risk
	var cheapest func(n *node, depth int) float64
	cheapest = func(n *node, depth int) float64 {
		asLeaf := n.risk + alpha
		n.kept = n.left != nil && depth < c.MaxDepth && (!c.ByTest || n.criterion > c.MinCriterion)
		if !n.kept {
			return asLeaf
		}
		asSplit := cheapest(n.left, depth+1) + cheapest(n.right, depth+1)
		if n.kept = c.ByTest || asSplit < asLeaf*(1-roundingError); n.kept {
			return asSplit
		}
		return asLeaf
	}
	cheapest(g.root, 0)
}

// flatten writes the kept nodes as a flat tree, and calls visit for each with its index there.
func (g *Grown) flatten(visit func(t *tree.Tree, n *node, index int)) tree.Tree {
	var t tree.Tree
	t.Reset()
	var write func(n *node, index int)
	write = func(n *node, index int) {
		visit(&t, n, index)
		if n.kept {
			left := t.Divide(index, &n.split)
			write(n.left, left)
			write(n.right, left+1)
		}
	}
	write(g.root, 0)
	return t
}

func (g *Grown) model() *tree.Model {
	m := tree.NewModel(tree.Average, g.data.Classes, g.levels)
	m.Trees = append(m.Trees, g.flatten(func(t *tree.Tree, n *node, index int) {
		switch {
		case n.kept:
			for _, c := range n.importance {
				m.Importances[c.feature] += c.gain
			}
		case m.Task().IsMulticlass():
			t.SetShares(index, n.value)
		default:
			t.SetValue(index, n.value[len(n.value)-1])
		}
	}))
	return m
}

// Classifier gives the tree with each leaf's whole vote on its heaviest class. It writes each
// training row's predicted class, and each feature's fall in impurity.
func (g *Grown) Classifier(predicted []int, gains []float64) tree.Tree {
	clear(gains)
	return g.flatten(func(t *tree.Tree, n *node, index int) {
		if n.kept {
			gains[n.split.Feature] += n.importance[0].gain
			return
		}
		class := learn.Predictions{Width: len(n.value), Values: n.value}.Class(0)
		t.SetValue(index, float64(class))
		for _, e := range g.order[n.first:n.end] {
			predicted[e.row] = class
		}
	})
}
