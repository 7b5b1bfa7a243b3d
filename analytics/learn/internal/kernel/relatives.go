package kernel

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/grids"
	"github.com/foldwise/foldwise/analytics/learn/internal/meta"
)

type fitter = func(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (learn.Model, error)

// form is a kernel as a method's name gives it.
type form struct {
	kind          kind
	suffix, label string
	params        []learn.Param
}

var (
	linearForm     = form{linear, "Linear", "Linear", nil}
	polynomialForm = form{polynomial, "Poly", "Polynomial", []learn.Param{degreeParam, scaleParam}}
	radialForm     = form{radial, "Radial", "Radial", []learn.Param{sigmaParam}}
)

// relatives lists the methods that share the support vector machine's kernels and stored form.
func relatives() []*learn.Learner {
	var out []*learn.Learner
	for _, f := range []form{linearForm, polynomialForm} {
		l := f.learner("gausspr", "Gaussian process", "A smooth Bayesian model. It suits up to a few thousand rows.", gaussianProcess(f.kind))
		l.Cost = processCost
		out = append(out, l)
	}
	tau := learn.Param{
		Name: "tau", Label: "Penalty", Help: "Higher gives a smoother boundary.",
		Type: learn.NumberParam, Min: 1e-9, Max: 1e9, Tuned: true, HighIsSimple: true, Log: true,
	}
	for _, f := range []form{linearForm, polynomialForm, radialForm} {
		relevance := f.learner("rvm", "relevance vector machine",
			"A Bayesian kernel model that keeps only a few rows, and sets its own penalty.", relevanceMachine(f.kind))
		relevance.Tasks = []learn.Task{learn.Regression}
		relevance.Cost = func(s learn.Shape, p learn.Params) learn.Cost {
			cost := denseCost(s, p)
			cost.Seconds *= 10
			cost.Bytes *= 2
			return cost
		}
		squares := f.learner("lssvm", "least squares support vector machine",
			"A kernel classifier that is found by solving one set of equations.", leastSquaresMachine(f.kind), tau)
		squares.Tasks = learn.ClassTasks()
		out = append(out, relevance, squares)
	}
	return append(out, regularisedLeastSquares())
}

func (f form) learner(prefix, noun, help string, fit fitter, more ...learn.Param) *learn.Learner {
	l := &learn.Learner{
		Description: describe(prefix+f.suffix, f.label+" "+noun, help, slices.Concat(f.params, more)...),
		Fit:         fit, Cost: denseCost, Load: load,
	}
	if len(l.Params) == 0 {
		return l
	}
	l.Grid = func(d *learn.Data, length int) learn.Grid {
		known := learn.Grid{"degree": grids.Whole(1, 3, length), "scale": scales(d, length), "sigma": sigmas(d, length), "tau": grids.Geometric(0.01, 1, length)}
		grid := learn.Grid{}
		for _, p := range l.Params {
			grid[p.Name] = known[p.Name]
		}
		return grid
	}
	return l
}

func regularisedLeastSquares() *learn.Learner {
	l := &learn.Learner{
		Description: describe("krlsRadial", "Kernel regularised least squares", "A smooth, flexible regression for up to a few thousand rows.",
			learn.Param{
				Name: "lambda", Label: "Penalty", Help: "Higher gives a smoother model.",
				Type: learn.NumberParam, Min: 1e-9, Max: 1e9, Tuned: true, HighIsSimple: true, Log: true,
			}, learn.Param{
				Name: "sigma", Label: "Kernel width", Help: "The squared distance at which similarity falls to 37%. Higher gives a smoother model.",
				Type: learn.NumberParam, Min: 1e-6, Max: 1e9, Tuned: true, HighIsSimple: true, Log: true,
			}),
		Grid: func(d *learn.Data, length int) learn.Grid {
			features := float64(max(1, len(d.X.Features)))
			return learn.Grid{"lambda": grids.Geometric(0.01, 1, length), "sigma": grids.Geometric(features/2, 8*features, length)}
		},
		Fit: fitRegularised, Cost: denseCost, Load: load,
	}
	l.Tasks = []learn.Task{learn.Regression}
	return l
}

func svmRadialWeights(svmRadial *learn.Learner) *learn.Learner {
	l := meta.WithEventCost(svmRadial, "Weight")
	l.Method, l.Label = "svmRadialWeights", "Radial support vector machine with class weights"
	return l
}
