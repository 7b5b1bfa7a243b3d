package meta

import (
	"context"
	"encoding/json"
	"maps"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/grids"
)

// This file averages a learner over bootstrap samples of the rows (Breiman 1996).

func membersParam() learn.Param {
	return learn.Param{
		Name: "B", Label: "Bootstrap samples", Help: "How many models to average. More is steadier and slower.",
		Type: learn.IntegerParam, Min: 1, Max: 10_000, Default: learn.Integer(50),
	}
}

// Learners lists the family. lookup finds the learners that it wraps.
func Learners(lookup learn.Lookup) []*learn.Learner {
	l := learner(lookup, func(p learn.Params, task learn.Task) (Method, error) {
		return Choose(lookup, p, "learner", task)
	})
	l.Description = learn.Description{
		Method: "bag", Label: "Bagged model", Family: "Over any learner",
		Help:  "Averages any method over resampled rows and random columns, which steadies an unstable one.",
		Tasks: learn.AllTasks(),
		Params: []learn.Param{{
			Name: "vars", Label: "Columns for each model", Help: "How many predictors each model sees, drawn at random.",
			Type: learn.IntegerParam, Min: 1, Max: 1e6, Tuned: true,
		}, membersParam(), {
			Name: "learner", Label: "Method to bag", Help: "Any method, with its parameters.",
			Type: learn.LearnerParam, Default: Value("rpart", learn.Params{"cp": learn.Number(0)}),
		}},
		Needs: learn.Needs{Numeric: true, Complete: true, Scaled: true}, Weights: true,
	}
	l.Validate = func(s learn.Shape, p learn.Params) error {
		_, err := Choose(lookup, p, "learner", learn.TaskOf(s.Classes))
		return err
	}
	l.Grid = func(d *learn.Data, length int) learn.Grid {
		features := max(1, len(d.X.Features))
		if length == 1 {
			return learn.Grid{"vars": learn.Numbers(features)}
		}
		return learn.Grid{"vars": grids.Whole((features+1)/2, features, length)}
	}
	return []*learn.Learner{l}
}

// BagOver makes the bagged form of one learner, which takes its parameters and B.
func BagOver(base *learn.Learner, method, label, help string) *learn.Learner {
	choose := func(p learn.Params, _ learn.Task) (Method, error) { return withoutMembers(base, p), nil }
	l := learner(Among(base), choose)
	l.Description, l.Grid = base.Description, base.Grid
	l.Method, l.Label, l.Help, l.Params = method, label, help, append(slices.Clone(base.Params), membersParam())
	if base.Sweep != nil {
		l.Sweep = func(ctx context.Context, d *learn.Data, candidates []learn.Params, test *learn.Frame, seed uint64) ([]learn.Predictions, []learn.Notice, error) {
			given := make([]learn.Params, len(candidates))
			for i, p := range candidates {
				given[i] = withoutMembers(base, p).Given
			}
			return newScheme(Method{Learner: base}, d, candidates[0], seed).sweep(ctx, given, test)
		}
	}
	return l
}

func withoutMembers(base *learn.Learner, p learn.Params) Method {
	given := maps.Clone(p)
	delete(given, "B")
	return Method{Learner: base, Given: given}
}

// learner has everything but a description and a grid.
func learner(lookup learn.Lookup, choose func(learn.Params, learn.Task) (Method, error)) *learn.Learner {
	plan := func(d *learn.Data, p learn.Params, seed uint64) (scheme, error) {
		base, err := choose(p, d.Task())
		if err == nil && d.Weights != nil && !base.Weights {
			err = fault.Invalidf("%s takes no case weights, bagged or not. Remove the weights, or bag another method.", base.Method)
		}
		return newScheme(base, d, p, seed), err
	}
	return &learn.Learner{
		Fit: func(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (learn.Model, error) {
			s, err := plan(d, p, seed)
			if err != nil {
				return nil, err
			}
			return s.fit(ctx)
		},
		OutOfBag: func(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (learn.Predictions, error) {
			s, err := plan(d, p, seed)
			if err != nil {
				return learn.Predictions{}, err
			}
			return s.outOfBag(ctx)
		},
		Cost: func(s learn.Shape, p learn.Params) learn.Cost {
			base, err := choose(p, learn.TaskOf(s.Classes))
			if err != nil {
				return learn.Cost{} // the fit says what is wrong
			}
			cost := base.Cost(s)
			cost.Seconds *= p.Float("B")
			cost.Bytes += 8 * float64(s.Rows) * float64(s.Features+2)
			return cost
		},
		Load: func(saved json.RawMessage, s learn.Shape) (learn.Model, error) { return load(lookup, saved, s) },
	}
}
