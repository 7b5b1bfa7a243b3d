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
	if precision.Values == nil || q.Flat && !peaked(ctx, x[len(q.X)], precision) {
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
func peaked(ctx context.Context, logPhi float64, precision bayes.Factor) bool {
	const widest = 15
	covariance := make([]float64, len(precision.Values))
	if !precision.Inverse(ctx, covariance) {
		return false
	}
	for i := range precision.Size {
		if !(covariance[i*precision.Size+i] < widest*widest) {
			return false
		}
	}
	return math.Abs(logPhi) < LogPrecisionLimit-2
}

// derivatives gives the log density at x, and its gradient in β. That acts through each case's η alone,
// so three evaluations serve any number of terms. It writes each case's curvature in η.
func (q *posterior) derivatives(x, curvatures []float64) (logDensity float64, gradient []float64) {
	gradient = make([]float64, len(q.X))
	if logDensity = q.set(x); math.IsInf(logDensity, -1) {
		return logDensity, gradient
	}
	scores := q.logLiks
	logDensity += q.differentiate(scores, curvatures, q.eta)
	for k, column := range q.X {
		gradient[k] = vec.Dot(scores, column) - q.priorCurvature()*x[k]
	}
	return logDensity, gradient
}

func (p *Problem) priorCurvature() float64 {
	if p.Flat {
		return 0
	}
	return 1 / (coefficientSD * coefficientSD)
}

// expand gives the log density at x, its gradient, and the lower triangle of minus its Hessian.
func (q *posterior) expand(ctx context.Context, x []float64) (present float64, gradient, curvature []float64, err error) {
	size, terms, curvatures := len(x), len(q.X), make([]float64, len(q.eta))
	present, gradient = q.derivatives(x, curvatures)
	gram, err := linalg.NewDesign(len(curvatures), q.X).Gram(ctx, curvatures)
	if err != nil {
		return 0, nil, nil, err
	}
	curvature = make([]float64, size*size)
	for a := range terms {
		copy(curvature[a*size:], gram.Row(a)[:a+1])
		curvature[a*size+a] += q.priorCurvature()
	}
	moved := func(step float64, along ...int) []float64 {
		out := slices.Clone(x)
		for _, a := range along {
			out[a] += step
		}
		return out
	}
	second := func(before, after float64) float64 { return (2*present - before - after) / (difference * difference) }
	for a := terms; a < size; a++ {
		before, gradientBefore := q.derivatives(moved(-difference, a), curvatures)
		after, gradientAfter := q.derivatives(moved(difference, a), curvatures)
		gradient = append(gradient, (after-before)/(2*difference))
		row := curvature[a*size:]
		row[a] = second(before, after)
		for b := range terms {
			row[b] = (gradientBefore[b] - gradientAfter[b]) / (2 * difference)
		}
		for b := terms; b < a; b++ { // the curvature along a + b is H_aa + 2·H_ab + H_bb
			before, _ := q.logDensity(ctx, moved(-difference, a, b))
			after, err := q.logDensity(ctx, moved(difference, a, b))
			if err != nil {
				return 0, nil, nil, err
			}
			row[b] = (second(before, after) - row[a] - curvature[b*size+b]) / 2
		}
	}
	return present, gradient, curvature, ctx.Err()
}
