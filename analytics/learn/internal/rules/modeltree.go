package rules

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

// modelTree grows regression trees with a linear model in each node (Quinlan 1992; Wang and Witten 1997).
type modelTree struct {
	*cases
	fewest           int // rows in a leaf
	pruned, smoothed bool
	// inherits lets a node's model also use the features that were tested above it.
	inherits bool
	spread   float64 // of all the rows
}

func (t *modelTree) deviation(rows []int) float64 {
	_, sd := stats.MeanSD(stats.Gather(t.y, rows))
	if math.IsNaN(sd) {
		return 0
	}
	return sd
}

func (t *modelTree) tree(ctx context.Context, rows []int) (*node, error) {
	root := &node{rows: rows}
	t.spread = t.deviation(rows)
	if _, err := t.grow(ctx, root, nil); err != nil {
		return nil, err
	}
	if t.smoothed {
		smooth(root, nil)
	}
	return root, nil
}

// subtree is what pruning knows of a node and all beneath it.
type subtree struct {
	features   []int // that it tests
	squares    float64
	parameters int
}

// adjusted is the root mean squared error times (n + 2v)/(n − v), which stands for the error on new rows.
func (s subtree) adjusted(rows int) float64 {
	n, v := float64(rows), float64(s.parameters)
	if n <= v {
		return 10 * math.Sqrt(s.squares/n)
	}
	return math.Sqrt(s.squares/n) * (n + 2*v) / (n - v)
}

// grow splits a node, and then keeps the split only if it is estimated to beat the node's own model.
func (t *modelTree) grow(ctx context.Context, n *node, above []int) (subtree, error) {
	below := subtree{parameters: 1}
	if len(n.rows) >= 2*t.fewest && len(above) < mostDepth && t.deviation(n.rows) > 0.05*t.spread {
		for _, when := range t.choose(n.rows) {
			rows, _ := t.part(n.rows, when)
			child := &node{When: when, rows: rows}
			found, err := t.grow(ctx, child, append(above, when.Feature))
			if err != nil {
				return found, err
			}
			n.Children = append(n.Children, child)
			below.features = append(append(below.features, when.Feature), found.features...)
			below.squares += found.squares
			below.parameters += found.parameters
		}
	}
	below.features = slices.Compact(slices.Sorted(slices.Values(below.features)))
	usable := below.features
	if t.inherits {
		usable = slices.Compact(slices.Sorted(slices.Values(slices.Concat(usable, above))))
	}
	fitted, squares, err := t.regress(ctx, n.rows, usable)
	n.Lines = []line{fitted}
	own := subtree{features: below.features, squares: squares, parameters: len(fitted.Features) + 1}
	if n.Children == nil || t.pruned && own.adjusted(len(n.rows)) <= max(below.adjusted(len(n.rows)), 1e-5*t.spread) {
		n.Children = nil
		return own, err
	}
	return below, err
}

// choose takes the cut that most reduces the standard deviation, averaged over the two sides by their rows.
func (t *modelTree) choose(rows []int) []condition {
	var feature int
	var low, high float64
	n, centre, least := float64(len(rows)), t.y[rows[0]], math.Inf(1)
	total, totalSquares := 0.0, 0.0
	for _, row := range rows {
		total += t.y[row] - centre
		totalSquares += (t.y[row] - centre) * (t.y[row] - centre)
	}
	for j, values := range t.x {
		sorted, sum, squares := t.sorted(rows, j), 0.0, 0.0
		for i, row := range sorted[:len(rows)-t.fewest] {
			sum += t.y[row] - centre
			squares += (t.y[row] - centre) * (t.y[row] - centre)
			if i+1 < max(t.fewest, len(rows)/20) || len(rows)-i-1 < len(rows)/20 || values[row] == values[sorted[i+1]] {
				continue
			}
			left := float64(i + 1)
			after := math.Sqrt(max(0, left*squares-sum*sum)) + math.Sqrt(max(0, (n-left)*(totalSquares-squares)-(total-sum)*(total-sum)))
			if after < least {
				feature, low, high, least = j, values[row], values[sorted[i+1]], after
			}
		}
	}
	if math.IsInf(least, 1) {
		return nil
	}
	return sides(feature, between(low, high))
}

// regress fits least squares, and then drops the weakest feature for as long as that lowers the adjusted error.
func (t *modelTree) regress(ctx context.Context, rows, features []int) (fitted line, squares float64, err error) {
	shares := slices.Repeat([]float64{1 / float64(len(rows))}, len(rows))
	var centred [][]float64
	var means []float64
	for _, values := range append(stats.Gather([][]float64(t.x), features), t.y) {
		column := stats.Gather(values, rows)
		mean, _ := affine.Moments(column, shares)
		centred, means = append(centred, affine.Standardised(column, mean, 1)), append(means, mean)
	}
	products, err := linalg.NewDesign(len(rows), centred).Gram(ctx, nil)
	if err != nil {
		return line{}, 0, err
	}
	outcome, tableau := len(features), linalg.NewTableau(products)
	var kept []int
	for next := tableau.Best(-1); next >= 0 && len(kept)+2 < len(rows); next = tableau.Best(-1) {
		tableau.Sweep(next)
		kept = append(kept, next)
	}
	adjusted := func(squares float64, count int) float64 {
		return subtree{squares: max(0, squares), parameters: count + 1}.adjusted(len(rows))
	}
	for len(kept) > 0 {
		weakest := slices.MinFunc(kept, func(a, b int) int { return cmp.Compare(tableau.Effect(a), tableau.Effect(b)) })
		// The error's own factor would drop too much from a small node, so half of its charge is asked.
		now := tableau.Row(outcome)[outcome]
		if adjusted(now+2*tableau.Effect(weakest), len(kept)-1) > adjusted(now, len(kept))+1e-9*t.spread {
			break
		}
		tableau.Sweep(weakest)
		kept = slices.DeleteFunc(kept, func(at int) bool { return at == weakest })
	}
	for _, at := range kept {
		fitted.Features, fitted.Slopes = append(fitted.Features, features[at]), append(fitted.Slopes, tableau.Row(at)[outcome])
	}
	fitted.Intercept = means[outcome] - vec.Dot(fitted.Slopes, stats.Gather(means, kept))
	return fitted, max(0, tableau.Row(outcome)[outcome]), ctx.Err()
}

// smooth blends each leaf's model with those above it. Going up from a node of n rows, p ← (n·p + 15·parent)/(n + 15).
func smooth(n *node, ancestors []*node) {
	const parentWeight = 15
	for _, child := range n.Children {
		smooth(child, append(ancestors, n))
	}
	if n.Children != nil {
		return
	}
	rows := float64(len(n.rows))
	for _, parent := range slices.Backward(ancestors) {
		n.Lines[0] = n.Lines[0].plus(rows/(rows+parentWeight), parentWeight/(rows+parentWeight), parent.Lines[0])
		rows = float64(len(parent.rows))
	}
}

// fitM5 gives the tree, or rules that are each the largest leaf of a tree on the rows still left (Holmes, Hall and
// Frank 1999).
func fitM5(ctx context.Context, c *cases, p learn.Params, _ uint64) ([]member, error) {
	t := &modelTree{cases: c, fewest: 2, pruned: p.Choice("pruned") == "Yes", smoothed: p.Choice("smoothed") == "Yes"}
	out := member{Ordered: true}
	for rows := c.all(); out.Tree == nil; {
		root, err := t.tree(ctx, rows)
		if err != nil {
			return nil, err
		}
		if p.Choice("rules") == "No" || root.Children == nil {
			out.Tree = root
			break
		}
		best := largestLeaf(c, root)
		out.Rules = append(out.Rules, best)
		_, rows = c.part(rows, best.When...)
	}
	return []member{out}, nil
}
