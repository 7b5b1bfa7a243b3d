package sampler

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/dbr/internal/cells"
	"github.com/foldwise/foldwise/analytics/internal/move"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// ErrNoMode means that the posterior has no peak: under the flat prior, it is then no distribution.
var ErrNoMode = errors.New("the posterior has no mode")

// difference is the step of the central differences. The coordinates are all of order one.
const difference = 1e-3

// Model is a problem with the normal approximation at its mode. It is immutable.
type Model struct {
	*Problem
	laplace move.Normal
}

// New finds the mode, by Newton's method with Levenberg's damping.
func New(ctx context.Context, p *Problem) (*Model, error) {
	const mostSteps, settled = 60, 1e-6
	q, x := newPosterior(p), make([]float64, p.Size())
	x[len(p.X)] = 1
	var precision move.Factor
	for range mostSteps {
		present, gradient, curvature, err := q.expand(ctx, x)
		if err != nil {
			return nil, err
		}
		var gain float64
		if precision, gain, err = q.ascend(ctx, x, present, gradient, curvature); err != nil {
			return nil, err
		}
		if gain < settled {
			break
		}
	}
	if q.place(x); precision.Values == nil || p.Flat && !q.peaked(precision) {
		return nil, ErrNoMode
	}
	return &Model{p, move.Normal{Mean: x, Precision: precision}}, nil
}

// ascend moves x uphill with the least damping that will do, and says by how much. It gives the
// curvature's factor with the least damping that makes it positive definite.
func (q *posterior) ascend(ctx context.Context, x []float64, present float64, gradient, curvature []float64) (least move.Factor, gain float64, err error) {
	const longest = 3
	size := len(x)
	for damping := 1e-9; damping < 1e15; damping *= 8 {
		factor := move.Factor{Size: size, Values: slices.Clone(curvature)}
		for i := range size {
			factor.Values[i*size+i] += damping
		}
		if !factor.Factorise() {
			continue
		}
		if least.Values == nil {
			least = factor
		}
		next := slices.Clone(gradient)
		factor.Solve(next)
		if move.Dot(next, gradient) < 1e-9 {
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

// peaked reports whether the likelihood holds every coefficient and the precision in place.
func (q *posterior) peaked(precision move.Factor) bool {
	const widest = 15
	covariance := make([]float64, len(precision.Values))
	precision.Inverse(covariance)
	for i := range len(q.X) + 1 {
		if !(covariance[i*precision.Size+i] < widest*widest) {
			return false
		}
	}
	return math.Abs(q.at.LogPrecision) < LogPrecisionLimit-2
}

// slopes gives the log density at x, and its gradient in the coefficients' coordinates. Those act
// through each case's η alone, so three evaluations serve any number of them. It writes each
// case's curvature in η.
func (q *posterior) slopes(ctx context.Context, x, bends []float64) (logDensity float64, gradient []float64, err error) {
	logPrior, scores := q.place(x), make([]float64, len(q.eta))
	logLik, err := q.eachCase(ctx, func(i int, cell *cells.Cell, precision cells.Precision) float64 {
		at := func(step float64) float64 { return q.Weights[i] * cell.LogProbability(precision.At(q.eta[i]+step)) }
		before, here, after := at(-difference), at(0), at(difference)
		scores[i], bends[i] = (after-before)/(2*difference), (2*here-before-after)/(difference*difference)
		return here
	})
	for k, column := range q.X {
		gradient = append(gradient, q.stretch*(vec.Dot(scores, column)-q.priorCurvature()*q.at.Beta[k]))
	}
	return logPrior + logLik, gradient, err
}

func (p *Problem) priorCurvature() float64 {
	if p.Flat {
		return 0
	}
	return 1 / (coefficientSD * coefficientSD)
}

// expand gives the log density at x, its gradient, and the lower triangle of minus its Hessian.
func (q *posterior) expand(ctx context.Context, x []float64) (present float64, gradient, curvature []float64, err error) {
	size, terms, bends := len(x), len(q.X), make([]float64, len(q.eta))
	present, gradient, _ = q.slopes(ctx, x, bends)
	curvature = make([]float64, size*size)
	for a, column := range q.X {
		if err := ctx.Err(); err != nil {
			return 0, nil, nil, err
		}
		for b, other := range q.X[:a+1] {
			curvature[a*size+b] = q.stretch * q.stretch * vec.WeightedDot(bends, column, other)
		}
		curvature[a*size+a] += q.stretch * q.stretch * q.priorCurvature()
	}
	// Only cancelling makes an evaluation fail, and that is caught once at the end.
	moved := func(step float64, along ...int) (float64, []float64) {
		there := slices.Clone(x)
		for _, i := range along {
			there[i] += step
		}
		value, slopes, _ := q.slopes(ctx, there, bends)
		return value, slopes
	}
	for a := terms; a < size; a++ {
		row := curvature[a*size:]
		before, slopesBefore := moved(-difference, a)
		after, slopesAfter := moved(difference, a)
		gradient = append(gradient, (after-before)/(2*difference))
		row[a] = (2*present - before - after) / (difference * difference)
		for b := range terms {
			row[b] = (slopesBefore[b] - slopesAfter[b]) / (2 * difference)
		}
		for b := terms; b < a; b++ {
			before, _ := moved(-difference, a, b)
			after, _ := moved(difference, a, b)
			row[b] = ((2*present-before-after)/(difference*difference) - row[a] - curvature[b*size+b]) / 2
		}
	}
	return present, gradient, curvature, ctx.Err()
}
