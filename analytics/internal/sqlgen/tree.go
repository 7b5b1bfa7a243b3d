package sqlgen

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics/internal/graph"
)

// forest adds up what the trees give to one of their sums.
func (e *expression) forest(n *graph.Node, sum int) string {
	features := make([]string, len(n.Args))
	for j, arg := range n.Args {
		features[j] = e.value(arg, deepest)
	}
	terms := []string{"0e0"}
	for _, t := range n.Trees {
		if e.refusal != nil {
			break
		}
		if !slices.ContainsFunc(t, func(node graph.TreeNode) bool { return node.Left == 0 && node.Values[sum] != 0 }) {
			continue
		}
		w := treeWriter{query: e.query, tree: t, features: features, sum: sum, orders: make([]int, len(t))}
		w.order(0)
		w.write(0)
		terms = append(terms, w.text.String())
		e.spent += w.text.Len()
		e.spend(w.text.Len())
	}
	return "(" + grouped(terms, "\n      + ") + ")"
}

type treeWriter struct {
	*query
	tree     graph.Tree
	features []string
	sum      int
	orders   []int
	text     strings.Builder
}

// order sets each node's Strahler number, which is at most log₂ of its leaves.
func (w *treeWriter) order(node int) int {
	if left := w.tree[node].Left; left != 0 {
		a, b := w.order(left), w.order(left+1)
		w.orders[node] = max(a, b, min(a, b)+1)
	}
	return w.orders[node]
}

// write goes on down the bushier side as further WHENs of one CASE, and nests only the other side. So CASE nests no
// deeper than the Strahler number, however deep the tree is.
func (w *treeWriter) write(node int) {
	if w.tree[node].Left == 0 {
		w.text.WriteString(w.numberText(w.tree[node].Values[w.sum]))
		return
	}
	w.text.WriteString("CASE")
	for w.tree[node].Left != 0 {
		split := &w.tree[node]
		nested, continued := split.Left, split.Left+1
		if w.orders[nested] > w.orders[continued] {
			nested, continued = continued, nested
		}
		w.text.WriteString(" WHEN " + w.condition(split, nested > split.Left) + " THEN ")
		w.write(nested)
		node = continued
	}
	w.text.WriteString(" ELSE ")
	w.write(node)
	w.text.WriteString(" END")
}

// condition holds for the rows that go to one side of a split.
func (w *treeWriter) condition(split *graph.TreeNode, right bool) string {
	x := w.features[split.Feature]
	var tests, levels []string
	for level, goesRight := range split.RightLevels {
		if goesRight == right {
			levels = append(levels, strconv.Itoa(level))
		}
	}
	switch {
	case levels != nil:
		tests = append(tests, x+" IN ("+strings.Join(levels, ",")+")")
	case split.RightLevels != nil, math.IsNaN(split.Cut) && right:
	case math.IsNaN(split.Cut):
		tests = append(tests, x+" IS NOT NULL")
	case right:
		tests = append(tests, x+" >= "+w.numberText(split.Cut))
	default:
		tests = append(tests, x+" < "+w.numberText(split.Cut))
	}
	if split.MissingRight == right {
		tests = append(tests, x+" IS NULL")
	}
	if tests == nil {
		return "1 = 0"
	}
	return strings.Join(tests, " OR ")
}
