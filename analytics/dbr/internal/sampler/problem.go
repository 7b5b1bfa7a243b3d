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
	Levels  []float64
	X       [][]float64 // standardised columns
	Answers []int       // indices into Levels
	Weights []float64
	// Estimate says which buffers, left and right, are uniform up to BufferMax.
	Estimate  [2]bool
	BufferMax float64
	Flat      bool
}

// Size is the length of a draw: β, log φ, then the estimated buffers.
func (p *Problem) Size() int { return len(p.X) + 1 + len(p.estimated()) }

// Bytes estimates the memory of a model of this size, and of so many chains at once. It is mostly
// square matrices: one at each node of two surveys, a few for finding the mode, and a few for each chain.
func (p *Problem) Bytes(cases, terms, chains int) int64 {
	nodes := 1
	for range p.estimated() {
		nodes *= surveyNodes
	}
	return 8 * (int64(terms)*int64(terms)*int64(2*nodes+5+5*chains) + int64(cases)*int64(3+2*chains))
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
	*Problem
	buffers   [2]float64
	cells     []Cell
	eta, sums []float64
}

const blockSize = 2048

func newPosterior(p *Problem) *posterior {
	return &posterior{Problem: p, eta: make([]float64, len(p.Answers)), sums: make([]float64, (len(p.Answers)-1)/blockSize+1)}
}

func (q *posterior) setBuffers(buffers [2]float64) {
	if buffers != q.buffers || q.cells == nil {
		q.buffers, q.cells = buffers, Cut(q.cells, q.Levels, buffers[0], buffers[1])
	}
}

// sum is the log prior at x, which is β and then log φ, plus what visit returns for each case.
func (q *posterior) sum(ctx context.Context, x []float64, visit func(i int, cell *Cell, precision Precision) float64) (float64, error) {
	beta, logPhi := x[:len(q.X)], x[len(q.X)]
	precision := NewPrecision(logPhi)
	err := task.For(ctx, len(q.sums), func(_, block int) error {
		from, to := block*blockSize, min((block+1)*blockSize, len(q.eta))
		clear(q.eta[from:to])
		for k, column := range q.X {
			vec.Axpy(beta[k], column[from:to], q.eta[from:to])
		}
		sum := 0.0
		for i := from; i < to; i++ {
			sum += visit(i, &q.cells[q.Answers[i]], precision)
		}
		q.sums[block] = sum
		return nil
	})
	total := floats.Sum(q.sums)
	if z := (logPhi - logPrecisionMean) / logPrecisionSD; !q.Flat {
		total -= (z*z + vec.Dot(beta, beta)/(coefficientSD*coefficientSD)) / 2
	}
	return total, err
}

func (q *posterior) logDensity(ctx context.Context, x []float64) (float64, error) {
	if !(math.Abs(x[len(q.X)]) < LogPrecisionLimit) {
		return math.Inf(-1), nil
	}
	return q.sum(ctx, x, func(i int, cell *Cell, precision Precision) float64 {
		return q.Weights[i] * cell.LogProbability(precision.At(q.eta[i]))
	})
}
