package rules

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/task"
)

// logisticTree is a logistic model tree (Landwehr, Hall and Frank 2005): each node of a C4.5 tree refines its
// parent's logistic model on its own rows, and cross-validation sets the cost of a leaf.
type logisticTree struct {
	*classifier
	iterations int
}

func fitLogisticTree(ctx context.Context, c *cases, p learn.Params, seed uint64) ([]member, error) {
	const folds = 5
	t := logisticTree{classifier: newClassifier(c, 2, 0, false), iterations: p.Int("iter")}
	order := task.Rand(seed).Perm(len(c.y))
	trees, held := make([]*node, folds+1), make([][]int, folds+1)
	err := task.For(ctx, len(trees), func(_, fold int) error { // the last has no held-out rows
		trees[fold] = &node{conclusion: conclusion{Lines: make([]line, c.classes)}}
		for place, row := range order {
			if place%folds == fold {
				held[fold] = append(held[fold], row)
			} else {
				trees[fold].rows = append(trees[fold].rows, row)
			}
		}
		return t.growModels(ctx, trees[fold], 0)
	})
	if err != nil {
		return nil, err
	}
	costs, bestCost, fewest := []float64{0, 0.5}, 0.0, math.Inf(1)
	for cost := 1.0; cost < float64(len(c.y)); cost *= 1.5 {
		costs = append(costs, cost)
	}
	for _, cost := range costs { // rising, so each pruning goes on from the last
		errors := 0.0
		for fold := range folds {
			t.pruneAt(trees[fold], cost)
			errors += c.weight(c.misclassified(&member{Tree: trees[fold]}, held[fold]))
		}
		if errors <= fewest {
			bestCost, fewest = cost, errors
		}
	}
	t.pruneAt(trees[folds], bestCost)
	return []member{{Tree: trees[folds]}}, ctx.Err()
}

// pruneAt keeps the smallest subtree that minimises training errors + cost·leaves.
func (t logisticTree) pruneAt(n *node, cost float64) float64 {
	asLeaf, asSplit := cost+t.weight(t.misclassified(&member{Tree: &node{conclusion: n.conclusion}}, n.rows)), 0.0
	for _, child := range n.Children {
		asSplit += t.pruneAt(child, cost)
	}
	if n.Children == nil || asLeaf <= asSplit {
		n.Children = nil
		return asLeaf
	}
	return asSplit
}

func (t logisticTree) growModels(ctx context.Context, n *node, depth int) error {
	const fewestToFit, fewestToSplit = 5, 16
	if len(n.rows) >= fewestToFit || depth == 0 && len(n.rows) > 0 {
		n.Lines = t.boost(n.Lines, n.rows)
	}
	if err := ctx.Err(); err != nil || len(n.rows) < fewestToSplit || depth == mostDepth {
		return err
	}
	t.branch(n)
	for _, child := range n.Children {
		child.conclusion = n.conclusion
		if err := t.growModels(ctx, child, depth+1); err != nil {
			return err
		}
	}
	return nil
}

// boost is LogitBoost with simple regressions: each step gives each class's score the best line in one feature.
func (t logisticTree) boost(start []line, rows []int) []line {
	const mostResponse = 3
	lines, x := slices.Clone(start), make(columns, len(t.x))
	means := make([]float64, len(x))
	for j, values := range t.x {
		x[j] = stats.Gather(values, rows)
		means[j] = x[j][0]
		floats.AddConst(-means[j], x[j]) // a constant is then exactly 0
	}
	scores := vec.NewMatrix(len(rows), t.classes)
	for i, row := range rows {
		for k := range lines {
			scores.Row(i)[k] = lines[k].at(t.x, row)
		}
	}
	working, weights := make([]float64, len(rows)), make([]float64, len(rows))
	damping := 1 - 1/float64(t.classes)
	for range t.iterations {
		probabilities := scores.Clone()
		affine.Softmax.Apply(probabilities.Data, t.classes)
		for k := range lines {
			for i, row := range rows {
				p := probabilities.Row(i)[k]
				residual := -p
				if int(t.y[row]) == k {
					residual++
				}
				variance := max(p*(1-p), math.Abs(residual)/mostResponse, 1e-12)
				working[i], weights[i] = residual/variance, variance*t.w[row]
			}
			step := simpleRegression(x, working, weights)
			for i := range rows {
				scores.Row(i)[k] += damping * step.at(x, i)
			}
			step.Intercept -= vec.Dot(step.Slopes, stats.Gather(means, step.Features))
			lines[k] = lines[k].plus(1, damping, step)
		}
	}
	return lines
}

// simpleRegression is the weighted least-squares line in the one feature that fits y best.
func simpleRegression(x columns, y, weights []float64) line {
	total := floats.Sum(weights)
	mean := vec.Dot(weights, y) / total
	best, most := line{Intercept: mean}, 0.0
	for j, values := range x {
		sum, squares := vec.Dot(weights, values), vec.WeightedDot(weights, values, values)
		spread, product := squares-sum*sum/total, vec.WeightedDot(weights, values, y)-sum*mean
		if spread > 1e-9*squares && product*product/spread > most {
			most = product * product / spread
			best = line{Intercept: mean - product/spread*sum/total, Features: []int{j}, Slopes: []float64{product / spread}}
		}
	}
	return best
}
