// Package kernel holds the learners whose prediction is a weighted sum of similarities to
// training rows: support vector machines and Gaussian processes.
package kernel

import (
	"math"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/learn/internal/grids"
	"github.com/foldwise/foldwise/analytics/task"
)

const mostDegree = 10

var (
	sigmaParam = learn.Param{
		Name: "sigma", Label: "Kernel sharpness", Help: "How quickly similarity falls with distance. Higher gives a more local model.",
		Type: learn.NumberParam, Min: 1e-9, Max: 1e6, Tuned: true, Log: true,
	}
	scaleParam = learn.Param{
		Name: "scale", Label: "Kernel scale", Help: "Multiplies the product of two rows. Higher gives a more curved model.",
		Type: learn.NumberParam, Min: 1e-9, Max: 1e3, Tuned: true, Log: true,
	}
	degreeParam = learn.Param{
		Name: "degree", Label: "Degree", Help: "The highest power, or product, of columns that the model can use.",
		Type: learn.IntegerParam, Min: 1, Max: mostDegree, Tuned: true,
	}
	offsetParam = learn.Param{
		Name: "offset", Label: "Kernel offset", Help: "Added to the scaled product of two rows.",
		Type: learn.NumberParam, Min: -100, Max: 100, Default: learn.Number(0),
	}
	costParam = learn.Param{
		Name: "C", Label: "Cost of errors", Help: "Higher fits the training rows more closely.",
		Type: learn.NumberParam, Min: 1e-9, Max: 1e9, Tuned: true, Log: true,
	}
	epsilonParam = learn.Param{
		Name: "epsilon", Label: "Error ignored", Help: "For a numeric outcome, errors within this many standard deviations cost nothing.",
		Type: learn.NumberParam, Min: 0, Max: 10, Default: learn.Number(0.1),
	}
)

// Learners lists the family.
func Learners() []*learn.Learner {
	learners := []*learn.Learner{
		svmLearner(linear, describe("svmLinear", "Linear support vector machine",
			"A straight-line model that is little moved by odd rows. It suits many columns.", costParam, epsilonParam),
			func(_ *learn.Data, length int) learn.Grid { return learn.Grid{"C": grids.Geometric(0.01, 1, length)} }),
		svmLearner(polynomial, describe("svmPoly", "Polynomial support vector machine",
			"Fits curves and interactions up to a chosen degree.", degreeParam, costParam, scaleParam, epsilonParam),
			func(d *learn.Data, length int) learn.Grid {
				degrees := learn.Numbers(2)
				if length > 1 {
					degrees = learn.Numbers(1, 2, 3)[:min(length, 3)]
				}
				return learn.Grid{"degree": degrees, "scale": scales(d, length), "C": costs(4, length)}
			}),
		svmLearner(radial, describe("svmRadial", "Radial support vector machine",
			"A smooth, flexible model that is often among the best on up to tens of thousands of rows.", costParam, sigmaParam, epsilonParam),
			func(d *learn.Data, length int) learn.Grid {
				return learn.Grid{"sigma": sigmas(d, length), "C": costs(16, length)}
			}),
		svmLearner(sigmoid, describe("svmSigmoid", "Sigmoid support vector machine",
			"Uses a kernel shaped like a network's unit. The radial machine is usually as good or better.", costParam, scaleParam, offsetParam, epsilonParam),
			func(d *learn.Data, length int) learn.Grid {
				return learn.Grid{"scale": scales(d, length), "C": costs(4, length)}
			}),
		{
			Description: describe("gaussprRadial", "Gaussian process",
				"A very smooth model with one setting. It suits up to a few thousand rows.", sigmaParam),
			Grid: func(d *learn.Data, length int) learn.Grid { return learn.Grid{"sigma": sigmas(d, length)} },
			Fit:  gaussianProcess(radial), Cost: processCost, Load: load,
		},
	}
	svmRadial := learners[2]
	return append(append(learners, svmRadialWeights(svmRadial)), relatives()...)
}

func describe(method, label, help string, params ...learn.Param) learn.Description {
	return learn.Description{
		Method: method, Label: label, Family: "Kernel", Help: help, Tasks: learn.AllTasks(), Params: params,
		Needs: learn.Needs{Numeric: true, Complete: true}, Weights: true,
	}
}

// costs run up to the given value, and further in a grid of more than three.
func costs(high float64, length int) []learn.Value {
	return grids.Geometric(0.25, high*math.Pow(2, float64(max(0, min(4, length-3)))), length)
}

// scales go by the number of features, which is a standardised row's product with itself.
func scales(d *learn.Data, length int) []learn.Value {
	features := float64(max(1, len(d.X.Features)))
	return grids.Geometric(0.01/features, 1/features, length)
}

// sigmas surround the reciprocal of the median squared distance between standardised rows
// (Caputo et al. 2002).
func sigmas(d *learn.Data, length int) []learn.Value {
	const pairs = 1000
	rng, squares := task.Rand(0), make([]float64, pairs)
	a, b := make([]int, pairs), make([]int, pairs)
	for i := range pairs {
		a[i], b[i] = rng.IntN(d.X.Rows), rng.IntN(d.X.Rows)
	}
	for _, f := range d.X.Features {
		_, scale := affine.CentreAndScale(stats.Present(f.Values))
		for i := range squares {
			if difference := (f.Values[a[i]] - f.Values[b[i]]) / scale; !math.IsNaN(difference) {
				squares[i] += difference * difference
			}
		}
	}
	typical := stats.Median(squares)
	if typical < 1e-3 { // most rows are alike, so take the mean of what standardised rows give
		typical = 2 * float64(max(1, len(d.X.Features)))
	}
	return grids.Geometric(1/(3*typical), 3/typical, length)
}
