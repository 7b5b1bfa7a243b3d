// Package rules holds the learners whose models read as rules: Quinlan's trees and their successors, rule lists, and
// trees with a linear model in each leaf.
package rules

import (
	"context"
	"maps"
	"math"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/grids"
	"github.com/foldwise/foldwise/analytics/learn/internal/meta"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

// method is a learner of this family.
type method struct {
	name, label, help string
	fit               func(ctx context.Context, c *cases, p learn.Params, seed uint64) ([]member, error)
	tasks             []learn.Task
	// linear methods have linear models in their leaves, so they see categories as dummies.
	linear, weights bool
	params          []param
	fixed           learn.Params // what the method's name settles
	// trees is about how many trees' worth of work a fit takes.
	trees func(p learn.Params) float64
}

// param is a parameter, with its default values if it is tuned.
type param struct {
	learn.Param
	values func(length int) []learn.Value
}

func whole(name, label, help string, least, most, usual float64) param {
	p := number(name, label, help, least, most, usual)
	p.Type = learn.IntegerParam
	return p
}

func number(name, label, help string, least, most, usual float64) param {
	return param{Param: learn.Param{Name: name, Label: label, Help: help, Type: learn.NumberParam, Min: least, Max: most, Default: learn.Number(usual)}}
}

func choice(name, label, help string, choices ...string) param {
	return param{Param: learn.Param{Name: name, Label: label, Help: help, Type: learn.ChoiceParam, Choices: choices, Default: learn.Choice(choices[0])}}
}

func (p param) tunedOver(values func(length int) []learn.Value) param {
	p.Tuned, p.Default, p.values = true, learn.Value{}, values
	return p
}

func confidence(name string) param {
	return number(name, "Confidence factor", "Lower prunes harder.", 1e-6, 0.5, 0.25)
}

func times(trees float64) func(learn.Params) float64 {
	return func(learn.Params) float64 { return trees }
}

func classifiers() []method {
	confidences := func(length int) []learn.Value { return grids.Even(0.01, 0.49, length) }
	c50 := []param{confidence("CF"), whole("minCases", "Fewest rows in a branch", "At least two branches of a split must have this many.", 1, 1e9, 2)}
	return []method{{
		name: "C5.0", label: "C5.0", help: "Boosted trees or rules. With one trial it is a single, readable model.", fit: fitC50, weights: true,
		params: append([]param{
			whole("trials", "Trials", "How many models are boosted together.", 1, 100, 1).tunedOver(func(length int) []learn.Value { return grids.Whole(1, min(100, 10*length), length) }),
			choice("model", "Form", "Whether each model is a tree or a set of rules.", "tree", "rules").tunedOver(func(length int) []learn.Value { return grids.Choices(length, "tree", "rules") }),
			{Param: learn.Param{Name: "winnow", Label: "Winnow", Help: "First drops the columns that a trial tree does not need.", Type: learn.BoolParam, Default: learn.Bool(false)}},
		}, c50...),
		trees: func(p learn.Params) float64 { return 2 * max(1, p.Float("trials")) },
	}, {
		name: "C5.0Tree", label: "C5.0 tree", help: "One pruned tree, in which levels of a category may share a branch.", fit: fitC50, weights: true, params: c50, trees: times(1),
	}, {
		name: "C5.0Rules", label: "C5.0 rules", help: "A short set of if-then rules, each of which can be read by itself.", fit: fitC50, weights: true, params: c50,
		fixed: learn.Params{"model": learn.Choice("rules")}, trees: times(3),
	}, {
		name: "J48", label: "C4.5 tree", help: "One pruned tree, with a branch for each level of a category.", fit: fitJ48, weights: true, trees: times(1),
		params: []param{confidence("C").tunedOver(confidences), whole("M", "Fewest rows in a branch", "At least two branches of a split must have this many.", 1, 1e9, 2)},
	}, {
		name: "PART", label: "Rules from partial trees", help: "An ordered list of rules, each the best leaf of a small tree.", fit: fitPART, weights: true, trees: times(10),
		params: []param{confidence("threshold").tunedOver(confidences), choice("pruned", "Prune", "Whether each tree is pruned before its rule is taken.", "yes", "no")},
	}, {
		name: "JRip", label: "RIPPER rules", help: "A few rules for each of the rarer classes. It often gives the shortest model.", fit: fitRipper, weights: true, trees: times(15),
		params: []param{
			whole("NumOpt", "Revisions", "How often every rule is reconsidered.", 1, 100, 2), whole("NumFolds", "Folds", "One fold prunes each rule, and the others grow it.", 2, 100, 3),
			number("MinWeights", "Fewest rows in a rule", "A rule must cover this many rows of its class.", 0, 1e9, 2),
		},
	}, {
		name: "OneR", label: "One-column rule", help: "Predicts from the single best column. A model that cannot beat it is not worth its trouble.", fit: fitOneR, weights: true, trees: times(0.2),
		params: []param{whole("B", "Fewest rows in an interval", "Each interval of a number needs this many rows of one class.", 1, 1e9, 6)},
	}, {
		name: "LMT", label: "Logistic model tree", help: "A small tree with a logistic regression in each leaf.", fit: fitLogisticTree, linear: true, weights: true,
		params: []param{whole("iter", "Steps in each node", "Each step adds one column to a node's logistic model.", 1, 1000, 1).tunedOver(func(length int) []learn.Value { return tree.Steps(5, 15, 1000, length) })},
		trees:  func(p learn.Params) float64 { return 6 + p.Float("iter") },
	}}
}

func regressions() []method {
	m5 := []param{
		choice("pruned", "Prune", "Whether a subtree gives way to one linear model where that is as good.", "Yes", "No"),
		choice("smoothed", "Smooth", "Whether each leaf's model is blended with those above it.", "Yes", "No"),
	}
	return []method{{
		name: "cubist", label: "Cubist", help: "Rules that each hold a linear model. Often as accurate as boosting, and readable with one committee member.", fit: fitCubist, linear: true,
		params: []param{
			whole("committees", "Committee members", "How many sets of rules are averaged, each correcting the last.", 1, 100, 1).tunedOver(func(length int) []learn.Value { return grids.Whole(1, min(100, 7*length), length) }),
			whole("neighbors", "Neighbours", "How many similar training rows adjust each answer. 0 is none.", 0, 9, 0).tunedOver(func(length int) []learn.Value { return learn.Numbers(0, 5, 9)[:min(3, length)] }),
		},
		trees: func(p learn.Params) float64 { return 3 * max(1, p.Float("committees")) },
	}, {
		name: "M5", label: "Model tree", help: "A tree with a linear regression in each leaf.", fit: fitM5, linear: true, trees: times(2),
		params: append([]param{choice("rules", "As rules", "Yes makes an ordered list of rules, as M5Rules does.", "No", "Yes")}, m5...),
	}, {
		name: "M5Rules", label: "Model rules", help: "An ordered list of rules that each hold a linear regression.", fit: fitM5, linear: true, params: m5, trees: times(15),
	}}
}

func evtree() method {
	return method{
		name: "evtree", label: "Evolved tree", help: "Searches whole trees, and so may find a smaller one than greedy splitting does. Slow.", fit: fitEvolution, tasks: learn.AllTasks(),
		params: []param{
			number("alpha", "Cost of a leaf", "Higher gives a smaller tree.", 0, 1e6, 1).tunedOver(func(length int) []learn.Value { return grids.Geometric(0.25, 2, length) }),
			whole("minbucket", "Fewest rows in a leaf", "No split may leave fewer rows on either side.", 1, 1e9, 7), whole("maxdepth", "Greatest depth", "The most questions asked of any row.", 1, 30, 9),
			whole("ntrees", "Population", "How many trees evolve side by side.", 2, 1e4, 100), whole("niterations", "Most generations", "The search also ends after 200 without a gain.", 1, 1e6, 1000),
		},
		trees: func(p learn.Params) float64 { return p.Float("ntrees") * p.Float("niterations") / 500 },
	}
}

// Learners lists the family.
func Learners() (learners []*learn.Learner) {
	for _, m := range classifiers() {
		m.tasks = learn.ClassTasks()
		learners = append(learners, m.learner())
	}
	withCost := meta.WithEventCost(learners[0], "cost")
	withCost.Method, withCost.Label = "C5.0Cost", "C5.0 with costs"
	learners = append(learners, withCost)
	for _, m := range regressions() {
		m.tasks = []learn.Task{learn.Regression}
		learners = append(learners, m.learner())
	}
	return append(learners, evtree().learner())
}

func (m method) learner() *learn.Learner {
	l := &learn.Learner{
		Description: learn.Description{
			Method: m.name, Label: m.label, Family: "Rules", Help: m.help, Tasks: m.tasks, Weights: m.weights,
			Needs: learn.Needs{Complete: true, Numeric: m.linear},
		},
		Fit: m.train, Load: load,
		Cost: func(s learn.Shape, p learn.Params) learn.Cost {
			rows := float64(s.Rows)
			cells := rows * float64(s.Features+1)
			return learn.Cost{Seconds: m.trees(p) * (5e-8*cells*math.Log2(rows+2) + 2e-10*rows*rows), Bytes: 16*cells + 400*rows}
		},
	}
	for _, p := range m.params {
		if l.Params = append(l.Params, p.Param); p.Tuned {
			l.Grid = m.grid
		}
	}
	return l
}

func (m method) grid(_ *learn.Data, length int) learn.Grid {
	grid := learn.Grid{}
	for _, p := range m.params {
		if p.Tuned {
			grid[p.Name] = p.values(length)
		}
	}
	return grid
}

func (m method) train(ctx context.Context, d *learn.Data, given learn.Params, seed uint64) (_ learn.Model, err error) {
	p := maps.Clone(given)
	maps.Copy(p, m.fixed)
	out := &model{classes: d.Classes}
	if out.Members, err = m.fit(ctx, newCases(d), p, seed); err != nil {
		return nil, err
	}
	if p.Int("neighbors") > 0 && len(d.X.Features) > 0 {
		if out.Neighbours, err = newNeighbours(ctx, out, d, p.Int("neighbors")); err != nil {
			return nil, err
		}
	}
	for _, one := range out.Members {
		one.Tree.forgetRows()
	}
	return describe(out, d), ctx.Err()
}

func (n *node) forgetRows() {
	n.rows = nil
	for _, child := range n.Children {
		child.forgetRows()
	}
}
