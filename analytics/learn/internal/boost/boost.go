// Package boost adds up small trees, each fitted to the errors of those before: gradient
// boosting (Friedman 2001, 2002), its second-order form (Chen and Guestrin 2016), and AdaBoost
// (Freund and Schapire 1997).
package boost

import (
	"context"
	"math"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/bins"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

const mostRounds = 100_000

// Learners lists the family.
func Learners() []*learn.Learner { return []*learn.Learner{gbm(), xgbTree(), adaBoost()} }

// settings describes a gradient boosting fit.
type settings struct {
	rounds int
	// With maxSplits a tree grows best first; without, by level down to maxDepth.
	maxDepth, maxSplits int
	// secondOrder weights rows by the loss's curvature when choosing splits, not only leaves.
	secondOrder             bool
	rate, lambda            float64
	minWeight, minGain      float64
	rowShare, featuresShare float64
}

func roundsParam(name string) learn.Param {
	return learn.Param{
		Name: name, Label: "Rounds", Type: learn.IntegerParam, Min: 1, Max: mostRounds, Tuned: true, Shared: true,
		Help: "Each round adds a tree. More fit more closely, and at last fit noise.",
	}
}

func depthParam(name string) learn.Param {
	return learn.Param{
		Name: name, Label: "Greatest depth", Type: learn.IntegerParam, Min: 1, Max: 30, Tuned: true,
		Help: "The most questions that a tree asks of a row. With 1, columns cannot interact.",
	}
}

func rateParam(name string) learn.Param {
	return learn.Param{
		Name: name, Label: "Learning rate", Type: learn.NumberParam, Min: 1e-6, Max: 1, Tuned: true, Log: true,
		Help: "The share of each tree's correction that is applied. A lower rate needs more rounds.",
	}
}

func shareParam(name, of string, share float64) learn.Param {
	return learn.Param{
		Name: name, Label: "Share of " + of + " for each tree", Type: learn.NumberParam, Min: 0.01, Max: 1,
		Default: learn.Number(share), Help: "Each tree sees this share of the " + of + ", drawn at random.",
	}
}

func gbm() *learn.Learner {
	l := gradientLearner("n.trees", func(p learn.Params) settings {
		splits := p.Int("interaction.depth")
		return settings{
			rounds: p.Int("n.trees"), maxDepth: splits, maxSplits: splits, rate: p.Float("shrinkage"),
			minWeight: p.Float("n.minobsinnode"), rowShare: p.Float("bag.fraction"), featuresShare: 1,
		}
	})
	l.Method, l.Label = "gbm", "Classic boosting"
	l.Help = "Boosted trees in their first form: each small tree corrects those before. Often among the most accurate on tables."
	l.Params = []learn.Param{roundsParam("n.trees"), {
		Name: "interaction.depth", Label: "Splits in each tree", Type: learn.IntegerParam, Min: 1, Max: 100, Tuned: true,
		Help: "With 1, columns cannot interact; each further split lets one more join in.",
	}, rateParam("shrinkage"), {
		Name: "n.minobsinnode", Label: "Fewest rows in a leaf", Type: learn.IntegerParam, Min: 1, Max: 1e9, Tuned: true,
		HighIsSimple: true, Help: "No split may leave fewer of the tree's rows on either side.",
	}, shareParam("bag.fraction", "rows", 0.5)}
	l.Grid = func(d *learn.Data, length int) learn.Grid {
		return learn.Grid{
			"n.trees": roundsGrid(d, length), "interaction.depth": sizeGrid(1, 3, 100, length),
			"shrinkage": learn.Numbers(0.1), "n.minobsinnode": learn.Numbers(min(max(d.X.Rows/15, 1), 10)),
		}
	}
	return l
}

func xgbTree() *learn.Learner {
	l := gradientLearner("nrounds", func(p learn.Params) settings {
		return settings{
			rounds: p.Int("nrounds"), maxDepth: p.Int("max_depth"), secondOrder: true, rate: p.Float("eta"),
			lambda: p.Float("lambda"), minWeight: p.Float("min_child_weight"), minGain: p.Float("gamma"),
			rowShare: p.Float("subsample"), featuresShare: p.Float("colsample_bytree"),
		}
	})
	l.Method, l.Label = "xgbTree", "Penalised boosting"
	l.Help = "Boosted trees with penalised leaves, as in XGBoost. Fast, and often the most accurate on large tables."
	penalty := func(name, label string, value float64, help string) learn.Param {
		return learn.Param{
			Name: name, Label: label, Type: learn.NumberParam, Max: 1e9, Default: learn.Number(value), HighIsSimple: true, Help: help,
		}
	}
	l.Params = []learn.Param{
		roundsParam("nrounds"), depthParam("max_depth"), rateParam("eta"),
		penalty("gamma", "Least gain to split", 0, "A split must gain more than this."),
		penalty("min_child_weight", "Least weight in a leaf", 1, "The least total curvature on each side of a split: for a number, the rows."),
		penalty("lambda", "Leaf penalty", 1, "Shrinks the values of leaves that hold little data."),
		shareParam("subsample", "rows", 1), shareParam("colsample_bytree", "columns", 1),
	}
	l.Grid = func(d *learn.Data, length int) learn.Grid {
		depths := sizeGrid(2, 2, 30, length)
		if d.X.Rows < 200 {
			depths = sizeGrid(1, 1, 30, length)
		}
		return learn.Grid{"nrounds": roundsGrid(d, length), "max_depth": depths, "eta": learn.Numbers(0.1)}
	}
	return l
}

// sizeGrid is [tree.Steps], but a grid of one takes the second step.
func sizeGrid(first, step, most, length int) []learn.Value {
	return tree.Steps(first+step*tree.Bit(length == 1), step, most, length)
}

// roundsGrid takes ever longer steps: 50, 150, 300 and so on, or half those on small data.
func roundsGrid(d *learn.Data, length int) []learn.Value {
	unit := 50 + 50*tree.Bit(d.X.Rows >= 200)
	if length == 1 {
		return learn.Numbers(3 * unit / 2)
	}
	var values []int
	for i := 1; i <= length && unit*i*(i+1)/4 <= mostRounds; i++ {
		values = append(values, unit*i*(i+1)/4)
	}
	return learn.Numbers(values...)
}

func gradientLearner(rounds string, read func(learn.Params) settings) *learn.Learner {
	fit := tree.Fitter(func(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (*tree.Model, error) {
		return boost(ctx, d, read(p), seed)
	})
	return &learn.Learner{
		Description: learn.Description{Family: "Boosting", Tasks: learn.AllTasks(), Weights: true},
		Fit:         fit.Fit, Sweep: fit.Sweep(rounds), Load: tree.Load, Monotone: true,
		Cost: func(shape learn.Shape, p learn.Params) learn.Cost { return read(p).cost(shape) },
	}
}

func (s settings) cost(shape learn.Shape) learn.Cost {
	rows, features, sums := float64(shape.Rows), float64(shape.Features), float64(tree.Sums(shape.Classes))
	splits, held := float64(s.maxSplits), float64(s.maxSplits)
	if s.maxSplits == 0 {
		splits = min(math.Exp2(float64(s.maxDepth))-1, rows/8)
		held = min(splits, float64(s.maxDepth*batchSize(shape.Features)))
	}
	held = min(held+2, rows*s.rowShare/fewestToKeep) // small nodes keep no histograms
	binning := bins.Cost(shape)
	depth, trees := math.Log2(splits+1), float64(s.rounds)*sums
	passes := rows * (1e-8 + depth*2e-9 + s.rowShare*features*(0.6+0.4*depth)*4e-10)
	searches := splits * features * min(rows, 255) * 2e-9
	return learn.Cost{
		Seconds: binning.Seconds + trees*(passes+searches),
		Bytes:   binning.Bytes + rows*(features+40+8*sums) + held*features*histogramBytes + trees*(2*splits+8)*tree.NodeBytes,
	}
}
