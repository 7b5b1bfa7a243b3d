// Package sampler draws from the posterior of a discretised beta regression, by Metropolis steps
// that move all parameters together, proposed from a Student t that starts at the mode.
//
// Wider buffers squeeze the same answers into less of [0, 1], so the coefficients and the precision
// follow the buffers along a thin, curved ridge. The chain therefore moves in coordinates that
// describe the latent variable in the scale's own units, in which the ridge is nearly straight.
package sampler

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/dbr/internal/cells"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/task"
)

// The weak prior: normal on each standardised coefficient, and on log φ.
const (
	coefficientSD    = 2.5
	logPrecisionMean = 1.5
	logPrecisionSD   = 2
)

// LogPrecisionLimit bounds log φ either way. Beyond it, answers are all at the ends or all exact.
const LogPrecisionLimit = 14

// Problem is distinct cases with their weights.
type Problem struct {
	Levels []float64
	// X is standardised columns. Constant is the index of a column of ones, or -1.
	X        [][]float64
	Constant int
	Answers  []int // indices into Levels
	Weights  []float64
	// Estimate says which buffers, left and right, are uniform up to BufferMax.
	Estimate  [2]bool
	BufferMax float64
	Flat      bool
}

// Parameters is a draw.
type Parameters struct {
	Beta         []float64
	LogPrecision float64
	Buffers      [2]float64
}

// Size is the length of a recorded draw: β, log φ, then the estimated buffers.
func (p *Problem) Size() int {
	size := len(p.X) + 1
	for _, estimated := range p.Estimate {
		if estimated {
			size++
		}
	}
	return size
}

// HalfSteps is the buffers where they are not estimated.
func HalfSteps(levels []float64) [2]float64 {
	last := len(levels) - 1
	return [2]float64{(levels[1] - levels[0]) / 2, (levels[last] - levels[last-1]) / 2}
}

// posterior evaluates a problem in the chain's coordinates. It is not safe for concurrent use.
type posterior struct {
	*Problem
	meanAnswer float64
	at         Parameters
	stretch    float64 // ∂β/∂coordinate
	cells      []cells.Cell
	cutAt      [2]float64
	eta, sums  []float64
}

const blockSize = 2048

func newPosterior(p *Problem) *posterior {
	return &posterior{
		Problem: p, meanAnswer: vec.Dot(stats.Gather(p.Levels, p.Answers), p.Weights) / floats.Sum(p.Weights),
		at:  Parameters{Beta: make([]float64, len(p.X)), Buffers: HalfSteps(p.Levels)},
		eta: make([]float64, len(p.Answers)), sums: make([]float64, (len(p.Answers)-1)/blockSize+1),
	}
}

// place sets the parameters from the coordinates, and gives the log prior with its Jacobian.
//
// The buffers' coordinates are logits. With the scale and buffers spanning T, and the mean answer
// at m in [0, 1], one unit of η is worth about T·m(1 − m) on the scale, and the latent variance is
// about T²·m(1 − m)/φ. Those factors are taken out of β and φ, and logit m out of the intercept.
func (q *posterior) place(coordinates []float64) (logPrior float64) {
	terms := len(q.X)
	logits := coordinates[terms+1:]
	for side, estimated := range q.Estimate {
		if estimated {
			share := stats.Logistic(logits[0])
			logPrior += math.Log(share * stats.Logistic(-logits[0]))
			q.at.Buffers[side], logits = q.BufferMax*share, logits[1:]
		}
	}
	first, last := q.Levels[0], q.Levels[len(q.Levels)-1]
	below := (q.meanAnswer - first + q.at.Buffers[0]) / (last - first)
	above := (last - q.meanAnswer + q.at.Buffers[1]) / (last - first)
	q.stretch = (below + above) / (4 * below * above)
	floats.ScaleTo(q.at.Beta, q.stretch, coordinates[:terms])
	if q.Constant >= 0 {
		q.at.Beta[q.Constant] += math.Log(below / above)
	}
	q.at.LogPrecision = coordinates[terms] + math.Log(4*below*above)
	logPrior += float64(terms) * math.Log(q.stretch)
	if !q.Flat {
		z := (q.at.LogPrecision - logPrecisionMean) / logPrecisionSD
		logPrior -= (z*z + vec.Dot(q.at.Beta, q.at.Beta)/(coefficientSD*coefficientSD)) / 2
	}
	return logPrior
}

// eachCase calls visit for every case, a block at a time, and gives the sum of what it returns.
func (q *posterior) eachCase(ctx context.Context, visit func(i int, cell *cells.Cell, precision cells.Precision) float64) (float64, error) {
	if q.cutAt != q.at.Buffers || q.cells == nil {
		q.cells, q.cutAt = cells.Cut(q.cells, q.Levels, q.at.Buffers[0], q.at.Buffers[1]), q.at.Buffers
	}
	precision := cells.NewPrecision(q.at.LogPrecision)
	err := task.For(ctx, len(q.sums), func(_, block int) error {
		from, to := block*blockSize, min((block+1)*blockSize, len(q.eta))
		clear(q.eta[from:to])
		for k, column := range q.X {
			vec.Axpy(q.at.Beta[k], column[from:to], q.eta[from:to])
		}
		sum := 0.0
		for i := from; i < to; i++ {
			sum += visit(i, &q.cells[q.Answers[i]], precision)
		}
		q.sums[block] = sum
		return nil
	})
	return floats.Sum(q.sums), err
}

func (q *posterior) logDensity(ctx context.Context, coordinates []float64) (float64, error) {
	logPrior := q.place(coordinates)
	if !(math.Abs(q.at.LogPrecision) < LogPrecisionLimit) {
		return math.Inf(-1), nil
	}
	logLik, err := q.eachCase(ctx, func(i int, cell *cells.Cell, precision cells.Precision) float64 {
		return q.Weights[i] * cell.LogProbability(precision.At(q.eta[i]))
	})
	return logPrior + logLik, err
}
