// Package cart grows single trees on exact values: CART (Breiman, Friedman, Olshen and Stone
// 1984) and conditional inference trees (Hothorn, Hornik and Zeileis 2006).
package cart

import (
	"context"
	"math"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/meta"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

const deepest = 30

// Learners lists the family.
func Learners() []*learn.Learner {
	cp := learn.Param{
		Name: "cp", Label: "Complexity penalty", Type: learn.NumberParam, Max: 1, Shared: true, HighIsSimple: true, Log: true,
		Help: "The share of the total error that a split must remove to be kept.",
	}
	depth := learn.Param{
		Name: "maxdepth", Label: "Greatest depth", Type: learn.IntegerParam, Min: 1, Max: deepest, Shared: true,
		Help: "The most questions asked of any row.",
	}
	criterion := learn.Param{
		Name: "mincriterion", Label: "Confidence to split", Type: learn.NumberParam, Max: 1, Shared: true, HighIsSimple: true,
		Help: "A node is split only if 1 − p exceeds this, with p adjusted for the number of columns.",
	}
	rpart := learner(learn.Description{
		Method: "rpart", Label: "Decision tree", Weights: true,
		Help:   "A few yes-or-no questions that anyone can follow. Easy to explain, seldom the most accurate.",
		Params: []learn.Param{tuned(cp), fixed(depth, deepest)},
	}, penaltyGrid)
	rpartCost := meta.WithEventCost(rpart, "Cost")
	rpartCost.Method, rpartCost.Label = "rpartCost", "Decision tree with costs"
	return []*learn.Learner{
		rpart, rpartCost,
		learner(learn.Description{
			Method: "rpart2", Label: "Decision tree of limited depth", Weights: true,
			Help:   "A decision tree tuned by how many questions it may ask in a row.",
			Params: []learn.Param{tuned(depth), fixed(cp, 0.01)},
		}, depthGrid),
		learner(learn.Description{
			Method: "ctree", Label: "Conditional inference tree",
			Help:   "A decision tree that splits only on significant evidence, and does not favour columns with many values.",
			Params: []learn.Param{tuned(criterion), fixed(depth, deepest)},
		}, criterionGrid),
		learner(learn.Description{
			Method: "ctree2", Label: "Conditional inference tree of limited depth",
			Help:   "A conditional inference tree that is also tuned by how many questions it may ask in a row.",
			Params: []learn.Param{tuned(depth), tuned(criterion)},
		}, func(d *learn.Data, length int) learn.Grid {
			return learn.Grid{"maxdepth": depthGrid(d, length)["maxdepth"], "mincriterion": criterionGrid(d, length)["mincriterion"]}
		}),
	}
}

func tuned(p learn.Param) learn.Param {
	p.Tuned = true
	return p
}

func fixed(p learn.Param, value float64) learn.Param {
	p.Default = learn.Number(value)
	return p
}

func learner(d learn.Description, grid func(*learn.Data, int) learn.Grid) *learn.Learner {
	d.Family, d.Tasks = "Trees", learn.AllTasks()
	d.Params = append(d.Params, learn.Param{
		Name: "minsplit", Label: "Fewest rows to split", Type: learn.IntegerParam, Min: 2, Max: 1e9,
		Default: learn.Integer(20), HighIsSimple: true, Help: "A node with fewer rows is not split.",
	}, learn.Param{
		Name: "minbucket", Label: "Fewest rows in a leaf", Type: learn.IntegerParam, Min: 1, Max: 1e9,
		Default: learn.Integer(7), HighIsSimple: true, Help: "No split may leave fewer rows on either side.",
	})
	return &learn.Learner{Description: d, Grid: grid, Fit: fit, Sweep: sweep, Cost: cost, Load: tree.Load}
}

// penaltyGrid falls geometrically from 0.03 to about two rows' share of the error.
func penaltyGrid(d *learn.Data, length int) learn.Grid {
	if length == 1 {
		return learn.Grid{"cp": learn.Numbers(0.01)}
	}
	const highest = 0.03
	lowest := min(max(2/float64(d.X.Rows), 1e-5), 0.003)
	values := make([]float64, length)
	for i := range values {
		cp := highest * math.Pow(lowest/highest, float64(i)/float64(length-1))
		unit := math.Pow(10, 2-math.Floor(math.Log10(cp))) // three significant digits
		values[i] = math.Round(cp*unit) / unit
	}
	return learn.Grid{"cp": learn.Numbers(values...)}
}

func depthGrid(d *learn.Data, length int) learn.Grid {
	useful := max(3, int(math.Log2(float64(d.X.Rows+1)/7)))
	step := max(1, useful/length)
	return learn.Grid{"maxdepth": tree.Steps(step, step, deepest, length)}
}

func criterionGrid(_ *learn.Data, length int) learn.Grid {
	if length == 1 {
		return learn.Grid{"mincriterion": learn.Numbers(0.95)}
	}
	values := make([]float64, length)
	for i := range values {
		p := 0.01 * math.Pow(25, float64(i)/float64(length-1)) // 0.01, 0.05, 0.25 for three
		values[i] = math.Round(1e4*(1-p)) / 1e4
	}
	return learn.Grid{"mincriterion": learn.Numbers(values...)}
}

func cost(s learn.Shape, p learn.Params) learn.Cost {
	cells := float64(s.Rows) * float64(s.Features+1)
	depth := min(p.Float("maxdepth"), math.Log2(float64(s.Rows+2)))
	return learn.Cost{
		Seconds: cells * (1e-7 + depth*LevelSeconds(s.Classes)),
		Bytes:   8*cells + 80*float64(s.Rows),
	}
}

// LevelSeconds is roughly what one level of a tree costs for each row and feature.
func LevelSeconds(classes int) float64 { return 5e-9 + 1e-9*float64(tree.Sums(classes)) }

func controlsOf(p learn.Params) Controls {
	return Controls{
		MinSplit: p.Int("minsplit"), MinBucket: p.Int("minbucket"), MaxDepth: p.Int("maxdepth"),
		Complexity: p.Float("cp"), ByTest: p.Has("mincriterion"), MinCriterion: p.Float("mincriterion"),
	}
}

func growOnce(ctx context.Context, d *learn.Data, c Controls) (*Grown, error) {
	g, err := NewGrower(ctx, d)
	if err != nil {
		return nil, err
	}
	return g.growInPlace(ctx, g.sorted, g.everyRow(), d.Weights, c)
}

func fit(ctx context.Context, d *learn.Data, p learn.Params, _ uint64) (learn.Model, error) {
	c := controlsOf(p)
	grown, err := growOnce(ctx, d, c)
	if err != nil {
		return nil, err
	}
	grown.prune(c)
	return &model{Model: grown.model(), drawing: grown.draw(grown.root, "")}, nil
}

// sweep grows the largest tree that any candidate wants, and prunes it for each.
func sweep(ctx context.Context, d *learn.Data, candidates []learn.Params, test *learn.Frame, _ uint64) ([]learn.Predictions, []learn.Notice, error) {
	loosest := controlsOf(candidates[0])
	for _, p := range candidates {
		c := controlsOf(p)
		loosest.MaxDepth = max(loosest.MaxDepth, c.MaxDepth)
		loosest.Complexity = min(loosest.Complexity, c.Complexity)
		loosest.MinCriterion = min(loosest.MinCriterion, c.MinCriterion)
	}
	grown, err := growOnce(ctx, d, loosest)
	if err != nil {
		return nil, nil, err
	}
	out := make([]learn.Predictions, len(candidates))
	for i, p := range candidates {
		grown.prune(controlsOf(p))
		if out[i], err = grown.model().Predict(ctx, test); err != nil {
			return nil, nil, err
		}
	}
	return out, nil, nil
}

type model struct {
	*tree.Model
	drawing *learn.TreeNode
}

// Tree implements [learn.Drawable].
func (m *model) Tree() *learn.TreeNode { return m.drawing }
