// Package mars holds multivariate adaptive regression splines (Friedman 1991), and the flexible
// discriminant analysis that is built on them (Hastie, Tibshirani and Buja 1994).
package mars

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/meta"
)

const mostTerms, mostDegree = 1001, 10

// Learners lists the family.
func Learners() []*learn.Learner {
	earth := learner(logisticHead, learn.Description{
		Method: "earth", Label: "Adaptive splines (MARS)", Family: "Splines", Tasks: learn.AllTasks(),
		Help: "Builds a readable model from straight pieces that bend where the data do, and drops idle columns.",
	})
	fda := learner(discriminantHead, learn.Description{
		Method: "fda", Label: "Flexible discriminant analysis", Family: "Discriminant", Tasks: learn.ClassTasks(),
		Help: "Discriminant analysis with boundaries that bend, built from adaptive splines.",
	})
	bagFDA := meta.BagOver(fda, "bagFDA", "Bagged flexible discriminant analysis",
		"Averages flexible discriminant analysis over resampled rows, for smoother boundaries.")
	gcvEarth := selfPruning(earth, "gcvEarth", "Self-pruning adaptive splines")
	bagFDAGCV := meta.BagOver(selfPruning(fda, "gcvFDA", ""), "bagFDAGCV", "Bagged self-pruning discriminant analysis",
		"Averages flexible discriminant analysis over resampled rows, each fit choosing its own number of terms.")
	bagFDA.Family, bagFDAGCV.Family = earth.Family, earth.Family
	return []*learn.Learner{
		earth, meta.BagOver(earth, "bagEarth", "Bagged adaptive splines", "Averages adaptive splines over resampled rows, for smoother curves."),
		fda, bagFDA, gcvEarth,
		meta.BagOver(gcvEarth, "bagEarthGCV", "Bagged self-pruning splines", "Averages self-pruning adaptive splines over resampled rows."),
		bagFDAGCV,
	}
}

// selfPruning takes away nprune, so that generalised cross-validation alone sets the number of terms.
func selfPruning(base *learn.Learner, method, label string) *learn.Learner {
	l := *base
	l.Method, l.Label, l.Sweep = method, label, nil
	l.Help = "Adaptive splines that choose their own number of terms, so there is less to tune."
	l.Params = slices.DeleteFunc(slices.Clone(base.Params), func(p learn.Param) bool { return p.Name == "nprune" })
	l.Grid = func(d *learn.Data, length int) learn.Grid { return learn.Grid{"degree": grid(d, length)["degree"]} }
	l.Fit = func(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (learn.Model, error) {
		return base.Fit(ctx, d, p.With("nprune", learn.Integer(mostTerms)), seed)
	}
	return &l
}

func learner(h head, description learn.Description) *learn.Learner {
	description.Needs, description.Weights = learn.Needs{Numeric: true, Complete: true}, true
	description.Params = []learn.Param{{
		Name: "degree", Label: "Interaction degree", Help: "1 adds up one curve for each column; 2 also allows pairs of columns.",
		Type: learn.IntegerParam, Min: 1, Max: mostDegree, Tuned: true,
	}, {
		Name: "nprune", Label: "Most terms kept", Help: "The largest model that pruning may leave, counting the intercept.",
		Type: learn.IntegerParam, Min: 1, Max: mostTerms, Tuned: true, Shared: true,
	}, {
		Name: "nk", Label: "Most terms grown", Help: "The size before pruning. By default twice the predictors plus one, from 21 to 201.",
		Type: learn.IntegerParam, Min: 3, Max: mostTerms,
	}, {
		Name: "thresh", Label: "Least gain", Help: "Growth stops when a step adds less than this to R².",
		Type: learn.NumberParam, Max: 1, Default: learn.Number(0.001),
	}, {
		Name: "penalty", Label: "Penalty for each knot", Help: "Higher prunes harder. By default 2, or 3 with interactions.",
		Type: learn.NumberParam, Max: 1000,
	}}
	return &learn.Learner{Description: description, Grid: grid, Fit: h.fit, Sweep: h.sweep, Cost: cost, Load: load}
}

// settings are the parameters of growing and pruning, with those that depend on the data filled in.
type settings struct {
	degree, terms      int
	threshold, penalty float64
}

func settingsOf(p learn.Params, features int) settings {
	s := settings{degree: p.Int("degree"), terms: min(200, max(20, 2*features)) + 1, threshold: p.Float("thresh"), penalty: 2}
	if p.Has("nk") {
		s.terms = p.Int("nk")
	}
	if p.Has("penalty") {
		s.penalty = p.Float("penalty")
	} else if s.degree > 1 {
		s.penalty = 3
	}
	return s
}

func grid(d *learn.Data, length int) learn.Grid {
	most := max(2, min(settingsOf(nil, len(d.X.Features)).terms, d.X.Rows/4, 20*length))
	sizes := make([]int, max(1, length))
	for i := range sizes {
		sizes[i] = max(2, most*(i+1)/len(sizes))
	}
	return learn.Grid{"nprune": learn.Numbers(slices.Compact(sizes)...), "degree": learn.Numbers(1, 2)[:min(2, len(sizes))]}
}

func cost(shape learn.Shape, p learn.Params) learn.Cost {
	s := settingsOf(p, shape.Features)
	rows, features, terms, parents := float64(shape.Rows), float64(shape.Features), float64(s.terms), 1.0
	if s.degree > 1 {
		parents = terms / 2
	}
	knots := min(mostKnots, rows/6)
	return learn.Cost{
		Seconds: rows * features * (1e-7 + 2e-9*parents*terms),
		Bytes:   8 * (rows*(4*features+2*terms) + parents*features*knots*float64(4+shape.Width())),
	}
}
