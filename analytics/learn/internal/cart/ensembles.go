package cart

import (
	"math"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/descent"
	"github.com/foldwise/foldwise/analytics/learn/internal/grids"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

const mostTrees = 100_000

// Ensembles lists the forests and boosted models whose members are this package's exact trees.
func Ensembles() []*learn.Learner {
	count := func(name string) learn.Param {
		return learn.Param{
			Name: name, Label: "Trees", Help: "More trees take longer.", Type: learn.IntegerParam, Min: 1, Max: mostTrees, Shared: true,
		}
	}
	depth := learn.Param{
		Name: "maxdepth", Label: "Greatest depth", Help: "The most questions that a tree asks of any row.",
		Type: learn.IntegerParam, Min: 1, Max: deepest, Tuned: true,
	}
	share := func(name, label, help string) learn.Param {
		return learn.Param{Name: name, Label: label, Help: help, Type: learn.NumberParam, Max: 1, Tuned: true}
	}
	penalty := share("coefReg", "Share of gain for a new column", "A column that no split has used yet must gain more. Lower keeps fewer columns.")
	guidance := share("coefImp", "Guidance by importance", "How far a first forest's importance replaces that share, column by column.")
	numberOrTwo := []learn.Task{learn.Regression, learn.Binary}
	return []*learn.Learner{
		ensemble(conditionalForest, learn.Description{
			Method: "cforest", Label: "Conditional inference forest", Family: "Forests", Tasks: learn.AllTasks(),
			Help:   "A forest whose splits do not favour columns with many values.",
			Params: []learn.Param{fixed(count("ntree"), 500), tree.TriesParam()},
		}),
		ensemble(regularisedForest, learn.Description{
			Method: "RRF", Label: "Guided regularised forest", Family: "Forests", Tasks: learn.AllTasks(),
			Help:   "A forest that makes do with few columns, guided by a first forest's importance.",
			Params: []learn.Param{fixed(count("ntree"), 500), tree.TriesParam(), penalty, guidance},
		}),
		ensemble(regularisedForest, learn.Description{
			Method: "RRFglobal", Label: "Regularised forest", Family: "Forests", Tasks: learn.AllTasks(),
			Help:   "A forest that makes do with few columns.",
			Params: []learn.Param{fixed(count("ntree"), 500), tree.TriesParam(), penalty},
		}),
		ensemble(baggedVotes, learn.Description{
			Method: "AdaBag", Label: "Bagged voting trees", Family: "Forests", Tasks: learn.ClassTasks(), Weights: true,
			Help:   "Small trees on resampled rows, each with one vote.",
			Params: []learn.Param{tuned(count("mfinal")), depth},
		}),
		ensemble(boostConditional, learn.Description{
			Method: "blackboost", Label: "Boosted conditional inference trees", Family: "Boosting", Tasks: numberOrTwo,
			Help:   "Gradient boosting with trees that do not favour columns with many values.",
			Params: []learn.Param{descent.StepsParam(), depth, descent.RateParam()},
		}),
		ensemble(logitBoost, learn.Description{
			Method: "LogitBoost", Label: "LogitBoost", Family: "Boosting", Tasks: learn.ClassTasks(), Weights: true,
			Help:   "Logistic regression built from one-question trees.",
			Params: []learn.Param{tuned(count("nIter"))},
		}),
		ensemble(stochasticAdaBoost, learn.Description{
			Method: "ada", Label: "Stochastic AdaBoost", Family: "Boosting", Tasks: []learn.Task{learn.Binary}, Weights: true,
			Help:   "AdaBoost in small steps, with each tree grown on a random half of the rows.",
			Params: []learn.Param{tuned(count("iter")), depth, descent.RateParam()},
		}),
	}
}

// ensemble describes a method whose first parameter counts its trees.
func ensemble(fit tree.Fitter, d learn.Description) *learn.Learner {
	rounds := d.Params[0].Name
	return &learn.Learner{
		Description: d, Fit: fit.Fit, Sweep: fit.Sweep(rounds), Load: tree.Load,
		Grid: func(data *learn.Data, length int) learn.Grid {
			known := learn.Grid{
				rounds: tree.Steps(50, 50, mostTrees, length), "maxdepth": tree.Steps(1, 2, deepest, length), "mtry": tree.TriesGrid(data, length)["mtry"],
				"coefReg": grids.Even(0.6, 1, length), "coefImp": grids.Even(0, 0.5, length),
			}
			grid := learn.Grid{}
			for _, p := range d.Params {
				if p.Tuned {
					grid[p.Name] = known[p.Name]
				}
			}
			return grid
		},
		Cost: func(s learn.Shape, p learn.Params) learn.Cost {
			rows, cells := float64(s.Rows), float64(s.Rows)*float64(s.Features+1)
			depth := 1.3 * math.Log2(rows+2)
			if p.Has("maxdepth") {
				depth = min(depth, p.Float("maxdepth"))
			} else if !p.Has("mtry") {
				depth = float64(tree.Sums(s.Classes)) // a stump for each class
			}
			return learn.Cost{
				Seconds: cells * (1e-7 + p.Float(rounds)*(1+depth)*LevelSeconds(s.Classes)),
				Bytes:   32*cells + 100*rows + p.Float(rounds)*min(rows, 2*math.Exp2(depth))*tree.NodeBytes,
				Instead: "xgbTree",
			}
		},
	}
}
