// Package projection regresses on a few combinations of the predictors.
package projection

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/report"
)

const maxComponents = 10_000

// Learners lists the family.
func Learners() []*learn.Learner {
	return []*learn.Learner{pls(), simpls(), pcr(), superpc(), spls(), icr()}
}

func pls() *learn.Learner {
	l := learner("pls", "Partial least squares", "ncomp", false, partialComponents)
	l.Help = "Condenses many overlapping columns, such as a spectrum, into the few directions that best track the outcome."
	return withClasses(l)
}

func pcr() *learn.Learner {
	l := learner("pcr", "Principal component regression", "ncomp", false, principalComponents)
	l.Help = "Linear regression on the few directions in which the columns vary most."
	l.Cost = principalCost
	return l
}

// icr regresses on independent components. Those are a rotation of the leading principal components
// of the scaled predictors (Hyvärinen and Oja 2000), and least squares undoes any rotation, so the
// fitted function is found without searching for it.
func icr() *learn.Learner {
	l := learner("icr", "Independent component regression", "n.comp", true, principalComponents)
	l.Help = "Linear regression on the space of a few independent components of the scaled columns."
	l.Cost = principalCost
	return l
}

func spls() *learn.Learner {
	l := learner("spls", "Sparse partial least squares", "K", true, sparseComponents)
	l.Help = "Partial least squares that also leaves out the columns that add little."
	l.Params = append(l.Params, learn.Param{
		Name: "eta", Label: "Sparsity", Help: "A column joins a component when its weight is at least this share of the largest.",
		Type: learn.NumberParam, Max: 0.999, Tuned: true, HighIsSimple: true,
	})
	counts := l.Grid
	l.Grid = func(d *learn.Data, length int) learn.Grid {
		grid, etas := counts(d, length), []float64{0.5}
		if length > 1 {
			etas = floats.Span(make([]float64, length), 0.1, 0.9)
		}
		grid["eta"] = learn.Numbers(etas...)
		return grid
	}
	return withClasses(l)
}

// extraction gives the components of the fits of size 1, 2 and so on, up to most or until the data
// has no more to give.
type extraction func(ctx context.Context, c *centred, most int, p learn.Params) ([][]component, error)

// learner describes a method whose number of components is the named parameter.
func learner(method, label, count string, scale bool, extract extraction) *learn.Learner {
	l := &learn.Learner{
		Description: learn.Description{
			Method: method, Label: label, Family: "Projection",
			Tasks: []learn.Task{learn.Regression}, Needs: affine.Needs(), Weights: true,
			Params: []learn.Param{{
				Name: count, Label: "Components", Help: "How many combinations of the columns the model uses.",
				Type: learn.IntegerParam, Min: 1, Max: maxComponents, Tuned: true, Shared: true,
			}},
		},
		Grid: func(d *learn.Data, length int) learn.Grid {
			return learn.Grid{count: affine.Counts(min(len(d.X.Features), d.X.Rows/3, max(20, length)), length)}
		},
		Cost: func(s learn.Shape, p learn.Params) learn.Cost {
			cells := float64(s.Rows) * float64(s.Features+s.Width())
			return learn.Cost{Seconds: 1e-9 * cells * float64(5+min(p.Int(count), s.Features)), Bytes: 8 * cells, Instead: "glmnet"}
		},
		Load: load,
	}
	return affine.Sweeping(l, func(ctx context.Context, d *learn.Data, candidates []learn.Params) ([]learn.Model, error) {
		c := newCentred(d, scale)
		fits, err := extract(ctx, c, affine.Largest(candidates, count), candidates[0])
		if err != nil {
			return nil, err
		}
		fits = slices.Insert(fits, 0, nil)
		models := make([]learn.Model, len(candidates))
		for i, p := range candidates {
			size := min(p.Int(count), len(fits)-1)
			m := c.model(fits[size])
			if size < p.Int(count) {
				m.Warn("adjusted", "", "%s found only %s in the data, not the %d asked for.", label, report.Count(size, "component"), p.Int(count))
			}
			if models[i], err = m.finish(ctx, d, p.Choice("probMethod")); err != nil {
				return nil, err
			}
		}
		return models, ctx.Err()
	})
}

func withClasses(l *learn.Learner) *learn.Learner {
	l.Tasks = learn.AllTasks()
	l.Params = append(l.Params, learn.Param{
		Name: "probMethod", Label: "Probabilities", Type: learn.ChoiceParam, Choices: []string{"softmax", "Bayes"}, Default: learn.Choice("softmax"),
		Help: "How class scores become probabilities. softmax keeps them all near an even share; Bayes learns each class's scores.",
	})
	return l
}
