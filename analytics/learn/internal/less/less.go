// Package less is learning with subset stacking (Birbil et al. 2021, arXiv:2112.06251): local
// models on subsets of the rows, whose predictions, weighted by nearness, feed a global model.
package less

import (
	"context"
	"encoding/json"

	"github.com/foldwise/foldwise/analytics/internal/cluster"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/meta"
)

// Learners lists the family. lookup finds the learners that it wraps.
func Learners(lookup learn.Lookup) []*learn.Learner {
	return []*learn.Learner{{
		Description: learn.Description{
			Method: "less", Label: "Subset stacking (LESS)", Family: "Over any learner",
			Help:  "Fits simple models to neighbourhoods and learns how to combine them. It suits data whose pattern differs from place to place.",
			Tasks: learn.AllTasks(), Params: params(), Needs: learn.Needs{Numeric: true, Complete: true},
		},
		Validate: func(s learn.Shape, p learn.Params) error {
			_, err := newPlan(lookup, p, s.Classes)
			return err
		},
		Fit: func(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (learn.Model, error) {
			plan, err := newPlan(lookup, p, d.Classes)
			if err != nil {
				return nil, err
			}
			return plan.fit(ctx, d, seed)
		},
		Cost: func(s learn.Shape, p learn.Params) learn.Cost {
			plan, err := newPlan(lookup, p, s.Classes)
			if err != nil {
				return learn.Cost{} // the fit says what is wrong
			}
			return plan.cost(s)
		},
		Load: func(saved json.RawMessage, s learn.Shape) (learn.Model, error) { return load(lookup, saved, s) },
	}}
}

func params() []learn.Param {
	count := func(name, label, help string, most float64, usual learn.Value) learn.Param {
		return learn.Param{Name: name, Label: label, Help: help, Type: learn.IntegerParam, Min: 1, Max: most, Default: usual}
	}
	choice := func(name, label, help string, choices ...string) learn.Param {
		return learn.Param{Name: name, Label: label, Help: help, Type: learn.ChoiceParam, Choices: choices, Default: learn.Choice(choices[0])}
	}
	var linkages []string
	for _, l := range cluster.Linkages() {
		linkages = append(linkages, string(l))
	}
	var absent learn.Value
	tree := learn.Params{"minsplit": learn.Integer(2), "minbucket": learn.Integer(1), "cp": learn.Number(0.001)}
	return []learn.Param{
		{
			Name: "frac", Label: "Share of rows in a subset", Help: "0.05, unless the rows in a subset or the number of subsets is given.",
			Type: learn.NumberParam, Min: 1e-4, Max: 1, HighIsSimple: true,
		},
		count("n_neighbors", "Rows in a subset", "The size of a subset, as a count rather than a share.", 1e9, absent),
		count("n_subsets", "Subsets", "By default, as many as would cover the rows once.", 10_000, absent),
		count("n_replications", "Replications", "How many times to repeat the whole fit and average it.", 1000, learn.Integer(20)),
		choice("cluster", "Subsets from", "none takes the nearest rows of random rows; the others take clusters.", noClusters, kMeans, hierarchical),
		count("n_clusters", "Clusters", "The number of subsets, where they are clusters.", 10_000, learn.Integer(8)),
		count("n_init", "k-means starts", "The best of this many starts is kept.", 1000, learn.Integer(10)),
		count("max_iter", "k-means iterations", "The most iterations from one start.", 100_000, learn.Integer(300)),
		{
			Name: "linkage", Label: "Linkage", Help: "How hierarchical clustering measures the distance between clusters.",
			Type: learn.ChoiceParam, Choices: linkages, Default: learn.Choice(string(cluster.WardD2)),
		},
		choice("distance", "Distance", "rbf is the straight-line distance to a subset's centre; laplacian adds up the differences.", rbf, laplacian),
		{Name: "d_normalize", Label: "Normalise weights", Help: "Makes each row's weights on the subsets sum to 1.", Type: learn.BoolParam, Default: learn.Bool(true)},
		{Name: "scaling", Label: "Standardise", Help: "Centres and scales the predictors, and the global model's inputs.", Type: learn.BoolParam, Default: learn.Bool(true)},
		{
			Name: "val_size", Label: "Share kept for the global model", Help: "Rows that the local models do not see. With 0, both see every row.",
			Type: learn.NumberParam, Max: 0.95, Default: learn.Number(0),
		},
		{Name: "local", Label: "Local method", Help: "Any method that predicts a number.", Type: learn.LearnerParam, Default: meta.Value("lm", nil)},
		{
			Name: "global", Label: "Global method", Help: "Any method for the outcome, or null to add up the weighted local predictions.",
			Type: learn.LearnerParam, Default: meta.Value("rpart", tree),
		},
		choice("multiclass", "Many classes", "One against the rest (ovr), one against one (ovo), or random output codes (occ).", oneVersusRest, oneVersusOne, outputCodes),
	}
}
