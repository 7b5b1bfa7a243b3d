package sampler

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// ErrNoMode means that the posterior has no peak: under the flat prior, it is then no distribution.
var ErrNoMode = errors.New("the posterior has no mode")

// difference is the step of the central differences. The parameters are all of order one.
const difference = 1e-3

// findMode moves x to the mode at the present buffers, by Newton's method with Levenberg's damping. It
// gives the log density there, and the factor of its curvature.
func (q *posterior) findMode(ctx context.Context, x []float64) (peak float64, precision bayes.Factor, err error) {
	const mostSteps, settled = 60, 1e-4
	for step, gain := 0, 1.0; step < mostSteps && gain > settled; step++ {
		present, gradient, curvature, err := q.expand(ctx, x)
		if err != nil {
			return 0, precision, err
		}
		if precision, gain, err = q.ascend(ctx, x, present, gradient, curvature); err != nil {
			return 0, precision, err
		}
		peak = present + gain
	}
	if precision.Values == nil || q.Flat && !peaked(ctx, x, precision) {
		return 0, precision, cmp.Or(ctx.Err(), ErrNoMode)
	}
	return peak, precision, nil
}

// ascend moves x uphill with the least damping that will do, and says by how much. It gives the
// curvature's factor with the least damping that makes it positive definite.
func (q *posterior) ascend(ctx context.Context, x []float64, present float64, gradient, curvature []float64) (least bayes.Factor, gain float64, err error) {
	const longest = 3
	size := len(x)
	for damping := 1e-9; damping < 1e15; damping *= 8 {
		factor := bayes.Factor{Size: size, Values: slices.Clone(curvature)}
		for i := range size {
			factor.Values[i*size+i] += damping
		}
		if !factor.Factorise(ctx) {
			if err := ctx.Err(); err != nil {
				return least, 0, err
			}
			continue
		}
		if least.Values == nil {
			least = factor
		}
		next := slices.Clone(gradient)
		factor.Solve(next)
		if bayes.Dot(next, gradient) < 1e-9 {
			break
		}
		floats.AddScaledTo(next, x, min(1, longest/floats.Norm(next, math.Inf(1))), next)
		there, err := q.logDensity(ctx, next)
		if err != nil {
			return least, 0, err
		}
		if there > present {
			copy(x, next)
			return least, there - present, nil
		}
	}
	return least, 0, nil
}

// peaked reports whether the likelihood holds every parameter in place. Where one runs away, Newton's
// method stops because the gradient vanishes, and the curvature vanishes with it.
func peaked(ctx context.Context, x []float64, precision bayes.Factor) bool {
	const widest = 15
	covariance := make([]float64, len(precision.Values))
	if !precision.Inverse(ctx, covariance) {
		return false
	}
	for i := range x {
		if !(covariance[i*len(x)+i] < widest*widest) {
			return false
		}
	}
	return math.Abs(x[len(x)-1]) < LogPrecisionLimit-2
}

// derivatives gives the log density at x, and its gradient in β. That acts through each case's η alone,
// so three evaluations serve any number of terms. It writes each case's curvature in η.
func (q *posterior) derivatives(ctx context.Context, x, curvatures []float64) (logDensity float64, gradient []float64, err error) {
	scores := make([]float64, len(q.eta))
	logDensity, err = q.sum(ctx, x, func(i int, cell *Cell, precision Precision) float64 {
		at := func(step float64) float64 { return q.Weights[i] * cell.LogProbability(precision.At(q.eta[i]+step)) }
		before, here, after := at(-difference), at(0), at(difference)
		scores[i], curvatures[i] = (after-before)/(2*difference), (2*here-before-after)/(difference*difference)
		return here
	})
	for k, column := range q.X {
		gradient = append(gradient, vec.Dot(scores, column)-q.priorCurvature()*x[k])
	}
	return logDensity, gradient, err
}

func (p *Problem) priorCurvature() float64 {
	if p.Flat {
		return 0
	}
	return 1 / (coefficientSD * coefficientSD)
}

// expand gives the log density at x, its gradient, and the lower triangle of minus its Hessian.
func (q *posterior) expand(ctx context.Context, x []float64) (present float64, gradient, curvature []float64, err error) {
	size, last, curvatures := len(x), len(q.X), make([]float64, len(q.eta))
	var values [3]float64
	var gradients [3][]float64
	for i, step := range [3]float64{-difference, difference, 0} {
		if values[i], gradients[i], err = q.derivatives(ctx, append(x[:last:last], x[last]+step), curvatures); err != nil {
			return 0, nil, nil, err
		}
	}
	gram, err := linalg.NewDesign(len(curvatures), q.X).Gram(ctx, curvatures)
	if err != nil {
		return 0, nil, nil, err
	}
	curvature = make([]float64, size*size)
	for a := range q.X {
		copy(curvature[a*size:], gram.Row(a)[:a+1])
		curvature[a*size+a] += q.priorCurvature()
		curvature[last*size+a] = (gradients[0][a] - gradients[1][a]) / (2 * difference)
	}
	curvature[last*size+last] = (2*values[2] - values[0] - values[1]) / (difference * difference)
	return values[2], append(gradients[2], (values[1]-values[0])/(2*difference)), curvature, nil
}
