package ensemble

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/internal/tune"
	"github.com/foldwise/foldwise/analytics/learn"
)

// Learner is one of the search's learners.
type Learner struct {
	Name    string `json:"name"`
	Label   string `json:"label"`
	Method  string `json:"method"` // in the catalogue
	Default bool   `json:"default"`
	// Grid is the part of the default grid that does not depend on the data.
	Grid learn.Grid `json:"grid"`
}

// Learners lists the learners. Each has 16 configurations by default: besides its grid, rf tries an
// mtry of once and twice a third of the columns, and bart two pairs of q and nu.
func Learners() []Learner {
	kernels := []learn.Value{learn.Choice("rectangular"), learn.Choice("epanechnikov"), learn.Choice("triweight"), learn.Choice("gaussian")}
	return []Learner{
		{"nnet", "Neural network", "nnet", true, learn.Grid{"decay": learn.Numbers(1e-4, 0.01, 1, 100), "size": learn.Numbers(5, 10, 20, 40), "maxit": learn.Numbers(2000)}},
		{"rf", "Random forest", "rf", true, learn.Grid{"ntree": learn.Numbers(100, 500), "nodesize": learn.Numbers(2, 5, 25, 100)}},
		{"svm", "Support vector machine", "svmRadial", true, learn.Grid{"C": learn.Numbers(0.1, 0.5, 1, 5, 10, 50, 75, 100), "epsilon": learn.Numbers(0.1, 0.25)}},
		{"gbm", "Classic boosting", "gbm", true, learn.Grid{
			"n.trees": learn.Numbers(1000, 2000), "interaction.depth": learn.Numbers(3, 4), "shrinkage": learn.Numbers(0.001, 0.01, 0.1, 0.5), "n.minobsinnode": learn.Numbers(10),
		}},
		{"knn", "Nearest neighbours", "kknn", true, learn.Grid{"kernel": kernels, "k": learn.Numbers(5, 10, 20, 40), "distance": learn.Numbers(2)}},
		{"penreg", "Plain ridge regression", "glmnet", true, learn.Grid{
			"alpha": learn.Numbers(0), "lambda": learn.Numbers(1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1, 10, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7),
		}},
		{"bart", "Bayesian additive regression trees", "bart", false, learn.Grid{"num_trees": learn.Numbers(50, 100), "k": learn.Numbers(2, 3, 4, 5)}},
	}
}

// chosenLearners checks the names in a spec, and lists its learners.
func (s *Spec) chosenLearners() ([]Learner, error) {
	var names []string
	for _, l := range Learners() {
		names = append(names, l.Name)
	}
	chosen := slices.DeleteFunc(Learners(), func(l Learner) bool {
		return !slices.Contains(s.Learners, l.Name) && (len(s.Learners) > 0 || (!l.Default && s.Grids[l.Name] == nil))
	})
	for i, name := range slices.Concat(s.Learners, slices.Sorted(maps.Keys(s.Grids))) {
		field := "learners"
		if i >= len(s.Learners) {
			field = "grids"
		}
		if !slices.Contains(names, name) {
			return nil, fault.Fieldf(field, "The search has no learner %q.%s Its learners are %s.", name, fault.Suggest(name, names), strings.Join(names, ", "))
		}
	}
	return chosen, nil
}

// entry lists a learner's configurations for a study. edits replaces values of the default grid.
func (l Learner) entry(ctx context.Context, s *study.Study, edits learn.Grid) (*tune.Entry, error) {
	grid := maps.Clone(l.Grid)
	switch columns := max(1, len(s.Data.X.Features)); l.Name {
	case "nnet":
		grid["outcome_scale"] = []learn.Value{learn.Choice("range")}
	case "rf":
		third := max(1, columns/3)
		grid["mtry"] = learn.Numbers(third, min(columns, 2*third))
	case "svm":
		grid["sigma"] = learn.Numbers(1) // until the width after dummy coding is known
	case "bart":
		grid["q"], grid["nu"] = learn.Numbers(0.9, 0.75), learn.Numbers(3, 10)
	}
	maps.Copy(grid, edits)
	e, err := tune.NewEntry(ctx, s, tune.Request{Method: l.Method, Name: l.Name, Grid: grid}, tune.Options{Single: true}, "grids."+l.Name)
	if err != nil {
		return nil, err
	}
	e.Title = l.Label
	if l.Name == "svm" && edits["sigma"] == nil {
		for _, params := range e.Candidates {
			params["sigma"] = learn.Number(1 / float64(max(1, e.Shape.Features)))
		}
	}
	if l.Name == "bart" && edits["q"] == nil && edits["nu"] == nil { // they go in pairs
		e.Candidates = slices.DeleteFunc(e.Candidates, func(p learn.Params) bool { return (p.Float("q") == 0.9) != (p.Int("nu") == 3) })
	}
	return e, nil
}
