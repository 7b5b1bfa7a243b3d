package dbr

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/dbr/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// ensemble is posterior draws, ready to give the probabilities of the levels.
type ensemble struct {
	levels     []float64
	beta       [][]float64 // term by term
	precisions []sampler.Precision
	cells      [][]sampler.Cell
}

// newEnsemble takes draws of β, log φ and both buffers.
func newEnsemble(levels []float64, columns [][]float64) *ensemble {
	terms := len(columns) - 3
	e := &ensemble{levels: levels, beta: columns[:terms]}
	left, right := columns[terms+1], columns[terms+2]
	for s, logPhi := range columns[terms] {
		e.precisions = append(e.precisions, sampler.NewPrecision(logPhi))
		if s > 0 && left[s] == left[s-1] && right[s] == right[s-1] {
			e.cells = append(e.cells, e.cells[s-1])
		} else {
			e.cells = append(e.cells, sampler.Cut(make([]sampler.Cell, len(levels)), levels, left[s], right[s]))
		}
	}
	return e
}

// recentred keeps at most so many draws, and moves them to have the given means: those of all
// draws. That takes the first-order Monte Carlo error out of an average over few. Buffers are
// scaled, so that they stay positive.
func recentred(columns [][]float64, means []float64, most int) [][]float64 {
	picks := stats.Evenly(len(columns[0]), most)
	out := make([][]float64, len(columns))
	for p, column := range columns {
		out[p] = stats.Gather(column, picks)
		if mean := stats.Mean(out[p]); p < len(columns)-2 {
			floats.AddConst(means[p]-mean, out[p])
		} else {
			floats.Scale(means[p]/mean, out[p])
		}
	}
	return out
}

func (e *ensemble) size() int { return len(e.precisions) }

// predictors writes a row's η under each draw.
func (e *ensemble) predictors(eta []float64, x [][]float64, row int) {
	clear(eta)
	for k, column := range x {
		vec.Axpy(column[row], e.beta[k], eta)
	}
}

// predictRow gives a row's probability of each level, and its expected answer under each draw. each,
// if not nil, sees every draw's own probabilities.
func (e *ensemble) predictRow(x [][]float64, row int, each func(draw int, probabilities []float64)) (probabilities, expected []float64) {
	probabilities, expected = make([]float64, len(e.levels)), make([]float64, e.size())
	own := slices.Clone(probabilities)
	e.predictors(expected, x, row)
	for s, eta := range expected {
		sampler.Probabilities(own, e.cells[s], e.precisions[s].At(eta))
		expected[s] = vec.Dot(own, e.levels)
		if floats.Add(probabilities, own); each != nil {
			each(s, own)
		}
	}
	floats.Scale(1/floats.Sum(probabilities), probabilities)
	return probabilities, expected
}

// quantile is the first level at which the probabilities reach p.
func quantile(probabilities []float64, p float64) int {
	for k, own := range probabilities {
		if p -= own; p <= 0 {
			return k
		}
	}
	return len(probabilities) - 1
}
