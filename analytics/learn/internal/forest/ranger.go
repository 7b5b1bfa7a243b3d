package forest

import (
	"context"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

// ranger is the forest under the parameters of Wright and Ziegler (2017).
func ranger() *learn.Learner {
	translate := func(p learn.Params) (method, learn.Params) {
		if p.Has("min.node.size") {
			p = p.With("nodesize", p["min.node.size"])
		}
		return method{count: "num.trees", extreme: p.Choice("splitrule") == "extratrees"}, p
	}
	fit := tree.Fitter(func(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (*tree.Model, error) {
		m, p := translate(p)
		return grow(ctx, d, m.settings(d.Shape(), p), seed, nil)
	})
	return &learn.Learner{
		Description: learn.Description{
			Method: "ranger", Label: "Random forest, tuned by split rule", Family: "Forests", Tasks: learn.AllTasks(), Weights: true,
			Help: "A random forest that also tries cutting at random points.",
			Params: []learn.Param{tree.TriesParam(), {
				Name: "splitrule", Label: "Split rule", Type: learn.ChoiceParam, Choices: []string{"gini", "variance", "extratrees"}, Tuned: true,
				Help: "gini, for classes, and variance, for a number, take the best cut. extratrees cuts at random.",
			}, {
				Name: "min.node.size", Label: "Largest node left whole", Type: learn.IntegerParam, Min: 1, Max: 1e9, HighIsSimple: true,
				Help: "A node with this many rows or fewer is not split. By default 5 for a number and 1 for classes.",
			}, {
				Name: "num.trees", Label: "Trees", Type: learn.IntegerParam, Min: 1, Max: 1e5, Default: learn.Integer(500), Shared: true,
				Help: "More trees give steadier answers, and take longer.",
			}},
		},
		Grid: func(d *learn.Data, length int) learn.Grid {
			grid := tree.TriesGrid(d, length)
			grid["splitrule"] = []learn.Value{learn.Choice("extratrees"), learn.Choice(bestCutRule(d.Task()))}
			if length == 1 {
				grid["splitrule"] = grid["splitrule"][1:]
			}
			return grid
		},
		Validate: func(s learn.Shape, p learn.Params) error {
			if rule := p.Choice("splitrule"); rule != "" && rule != "extratrees" && rule != bestCutRule(s.Task()) {
				return fault.Invalidf("The split rule %s does not suit this outcome. Use %s or extratrees.", rule, bestCutRule(s.Task()))
			}
			return nil
		},
		Fit: fit.Fit, Sweep: fit.Sweep("num.trees"), Load: tree.Load,
		Cost: func(s learn.Shape, p learn.Params) learn.Cost {
			m, p := translate(p)
			return m.cost(s, p)
		},
	}
}

func bestCutRule(outcome learn.Task) string {
	if outcome.IsRegression() {
		return "variance"
	}
	return "gini"
}
