// Package sampler draws from the posterior of a discretised beta regression, by Metropolis steps
// that move all parameters together, proposed from a Student t that starts at the mode.
//
// Wider buffers squeeze the same answers into less of [0, 1], so the coefficients and the precision
// follow the buffers along a thin, curved ridge. The ridge is surveyed first, and the chain moves in
// coordinates in which it is straight and of even width.
package sampler

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// The weak prior: normal on each standardised coefficient, and on log φ. The free cells' log widths
// are normal under the flat prior too, since an answer that nobody gave would have none.
const (
	coefficientSD     = 2.5
	logPrecisionMean  = 1.5
	logPrecisionSD    = 2
	precisionEffectSD = 1
	logWidthSD        = 1
)

// LogPrecisionLimit bounds log φ either way. Beyond it, answers are all at the ends or all exact.
const LogPrecisionLimit = 14

// Problem is distinct cases with their weights.
type Problem struct {
	Levels []float64
	X      [][]float64 // standardised columns
	// W has the standardised columns of log φ, besides its intercept.
	W       [][]float64
	Answers []int // indices into Levels
	Weights []float64
	// Estimate says which buffers, left and right, are uniform up to BufferMax.
	Estimate  [2]bool
	BufferMax float64
	Flat      bool
	FreeCuts  bool
	// Strata lists the cases that share their answer and their row of W.
	Strata [][]int
}

// Cuts is the number of free cut points.
func (p *Problem) Cuts() int {
	if !p.FreeCuts {
		return 0
	}
	return len(p.Levels) - 3
}

// own is the number of the [Likelihood]'s own parameters.
func (p *Problem) own() int { return 1 + len(p.W) + p.Cuts() }

// core is the number of parameters that follow the ridge: β and the likelihood's own.
func (p *Problem) core() int { return len(p.X) + p.own() }

// Size is the length of a draw: β, the likelihood's own parameters, then the estimated buffers.
func (p *Problem) Size() int { return p.core() + len(p.estimated()) }

// Bytes estimates the memory of a model of this size, and of so many chains at once. It is mostly
// square matrices: one at each node of two surveys, a few for finding the mode, and a few for each chain.
func (p *Problem) Bytes(cases, terms, chains int) int64 {
	nodes := 1
	for range p.estimated() {
		nodes *= surveyNodes
	}
	return 8 * (int64(terms)*int64(terms)*int64(2*nodes+5+5*chains) + int64(cases)*int64(4+6*chains))
}

func (p *Problem) estimated() (sides []int) {
	for side, estimated := range p.Estimate {
		if estimated {
			sides = append(sides, side)
		}
	}
	return sides
}

// HalfSteps is the buffers where they are not estimated.
func HalfSteps(levels []float64) [2]float64 {
	last := len(levels) - 1
	return [2]float64{(levels[1] - levels[0]) / 2, (levels[last] - levels[last-1]) / 2}
}

// posterior evaluates a problem at given buffers. It is not safe for concurrent use.
type posterior struct {
	*Likelihood
	eta, logLiks []float64
}

func newPosterior(p *Problem) *posterior {
	return &posterior{p.NewLikelihood(), make([]float64, len(p.Answers)), make([]float64, len(p.Answers))}
}

// set takes x, which is β and then the likelihood's own parameters, and gives its log prior.
func (q *posterior) set(x []float64) float64 {
	beta := x[:len(q.X)]
	clear(q.eta)
	for k, column := range q.X {
		vec.Axpy(beta[k], column, q.eta)
	}
	return q.Set(x[len(beta):]) - q.priorCurvature()*vec.Dot(beta, beta)/2
}

func (q *posterior) logDensity(ctx context.Context, x []float64) (float64, error) {
	logPrior := q.set(x)
	if math.IsInf(logPrior, -1) {
		return logPrior, nil
	}
	q.LogLik(q.logLiks, q.eta)
	return logPrior + floats.Sum(q.logLiks), ctx.Err()
}
