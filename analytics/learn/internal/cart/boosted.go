package cart

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/descent"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
	"github.com/foldwise/foldwise/analytics/task"
)

// newWorkingGrower grows regression trees on a working outcome, which the caller rewrites between trees.
func newWorkingGrower(ctx context.Context, d *learn.Data) (g *Grower, working []float64, err error) {
	working = make([]float64, d.X.Rows)
	g, err = NewGrower(ctx, &learn.Data{X: d.X, Y: working})
	return g, working, err
}

// addTo appends a regression tree, times the rate, to an additive model and to the training rows' scores.
func (g *Grown) addTo(m *tree.Model, scores []float64, rate float64) {
	m.Trees = append(m.Trees, g.flatten(func(t *tree.Tree, n *node, index int) {
		if n.kept {
			m.Importances[n.split.Feature] += n.importance[0].gain
			return
		}
		t.SetValue(index, rate*n.value[0])
		for _, e := range g.order[n.first:n.end] {
			scores[e.row] += rate * n.value[0]
		}
	}))
}

// boostConditional fits each step's gradient with a conditional inference tree (Hothorn and others 2010).
func boostConditional(ctx context.Context, d *learn.Data, p learn.Params, _ uint64) (*tree.Model, error) {
	g, working, err := newWorkingGrower(ctx, d)
	if err != nil {
		return nil, err
	}
	m, fit := tree.NewModel(tree.Additive, d.Classes, g.levels), descent.Start(d)
	m.Base[0] = fit.Offset
	c := Controls{MinSplit: 10, MinBucket: 4, MaxDepth: p.Int("maxdepth"), ByTest: true}
	for range p.Int("mstop") {
		copy(working, fit.Gradient())
		grown, err := g.Grow(ctx, nil, c)
		if err != nil {
			return nil, err
		}
		grown.addTo(m, fit.Scores, p.Float("nu"))
	}
	return m, nil
}

// logitBoost takes Newton steps on the likelihood (Friedman, Hastie and Tibshirani 2000, algorithms 3 and 6). A stump
// fits z = (y − p)/(p(1 − p)), kept within ±4, with weights p(1 − p). Among K classes a step is damped by (K − 1)/K.
func logitBoost(ctx context.Context, d *learn.Data, p learn.Params, _ uint64) (*tree.Model, error) {
	const mostResponse = 4
	g, working, err := newWorkingGrower(ctx, d)
	if err != nil {
		return nil, err
	}
	m, rate := tree.NewModel(tree.Additive, d.Classes, g.levels), 1.0
	if m.Round = tree.Sums(d.Classes); d.Task().IsMulticlass() {
		rate -= 1 / float64(d.Classes)
	}
	scores, weights := glm.Vectors(d.Classes, d.X.Rows), make([]float64, d.X.Rows)
	probabilities := learn.NewPredictions(d.X.Rows, d.Classes)
	for range p.Int("nIter") {
		for i := range d.X.Rows {
			for class := range scores {
				probabilities.Row(i)[class] = scores[class][i]
			}
			stats.Softmax(probabilities.Row(i))
		}
		for class := d.Classes - m.Round; class < d.Classes; class++ {
			for i, y := range d.Y {
				probability := probabilities.Row(i)[class]
				residual := float64(tree.Bit(int(y) == class)) - probability
				variance := max(probability*(1-probability), math.Abs(residual)/mostResponse, 1e-10)
				working[i], weights[i] = residual/variance, variance*d.Weight(i)
			}
			grown, err := g.Grow(ctx, weights, Controls{MinSplit: 2, MinBucket: 1, MaxDepth: 1})
			if err != nil {
				return nil, err
			}
			grown.addTo(m, scores[class], rate)
		}
	}
	return m, nil
}

// stochasticAdaBoost is discrete AdaBoost with shrinkage and subsampling (Culp, Johnson and Michailidis 2006). A tree
// of weighted error e moves the log odds by ν·log((1 − e)/e), towards its class.
func stochasticAdaBoost(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (*tree.Model, error) {
	const leastError = 1e-4
	g, err := NewGrower(ctx, d)
	if err != nil {
		return nil, err
	}
	m, c := tree.NewModel(tree.Additive, d.Classes, g.levels), Controls{MinSplit: 2, MinBucket: 1, MaxDepth: p.Int("maxdepth")}
	weights, wrong := slices.Clone(stats.MeanOne(d.Weights, d.X.Rows)), make([]bool, d.X.Rows)
	for round := range p.Int("iter") {
		grown, err := g.growOn(ctx, subsample(d.X.Rows, 0.5, task.Rand(seed, round)), weights, c)
		if err != nil {
			return nil, err
		}
		t := grown.flatten(func(t *tree.Tree, n *node, index int) {
			if n.kept {
				m.Importances[n.split.Feature] += n.importance[0].gain
			} else {
				t.SetValue(index, math.Copysign(1, n.value[1]-n.value[0]))
			}
		})
		missed := 0.0
		for i, y := range d.Y {
			_, vote := m.Reach(&t, d.X, i)
			if wrong[i] = (vote > 0) != (y == 1); wrong[i] {
				missed += weights[i]
			}
		}
		share := min(max(missed/floats.Sum(weights), leastError), 0.5-leastError)
		t.Weight = p.Float("nu") * math.Log((1-share)/share)
		m.Trees = append(m.Trees, t)
		for i := range weights {
			if !wrong[i] {
				weights[i] = max(weights[i]*math.Exp(-t.Weight), 1e-100)
			}
		}
		floats.Scale(float64(len(weights))/floats.Sum(weights), weights)
	}
	return m, nil
}
