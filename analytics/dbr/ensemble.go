package dbr

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/dbr/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/mixed"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// ensemble is posterior draws, ready to give the probabilities of the levels.
type ensemble struct {
	parts[[]float64]
	levels []float64
	// precisions is by draw, where all rows have the same.
	precisions []sampler.Precision
	cells      [][]sampler.Cell
}

// predictors is the columns of some rows: x of the mean, and w of the precision without its intercept.
type predictors struct {
	x, w [][]float64
	// effects is those of their groups under one ensemble's draws. Without them a row is of a typical group.
	effects *mixed.Effects
}

func newEnsemble(s *structure, columns [][]float64) *ensemble {
	e := &ensemble{parts: split(s, columns), levels: s.Scale.Values}
	left, right, edges := e.buffers[0], e.buffers[1], sampler.Edges(e.levels, nil)
	for draw, logPhi := range e.logPrecision {
		if len(e.gamma) == 0 {
			e.precisions = append(e.precisions, sampler.NewPrecision(logPhi))
		}
		if draw > 0 && left[draw] == left[draw-1] && right[draw] == right[draw-1] && len(e.cuts) == 0 {
			e.cells = append(e.cells, e.cells[draw-1])
			continue
		}
		for k, cut := range e.cuts {
			edges[k+1] = cut[draw]
		}
		e.cells = append(e.cells, sampler.Cut(make([]sampler.Cell, len(e.levels)), e.levels, edges, left[draw], right[draw]))
	}
	return e
}

// recentred keeps at most so many draws, and moves the coefficients to have the given means: those of
// all draws. That takes the first-order Monte Carlo error out of an average over few. Buffers are
// scaled, so that they stay positive.
func recentred(s *structure, columns [][]float64, means []float64, most int) [][]float64 {
	picks := stats.Evenly(len(columns[0]), most)
	out := make([][]float64, len(columns))
	for p, column := range columns {
		out[p] = stats.Gather(column, picks)
	}
	at := split(s, stats.Sequence(len(columns)))
	shifted := slices.Concat(at.beta, []int{at.logPrecision}, at.gamma)
	for _, g := range at.groups {
		shifted = append(shifted, g.B...)
	}
	for _, p := range shifted {
		floats.AddConst(means[p]-stats.Mean(out[p]), out[p])
	}
	for _, p := range at.buffers {
		floats.Scale(means[p]/stats.Mean(out[p]), out[p])
	}
	return out
}

func (e *ensemble) size() int { return len(e.cells) }

// etas writes a row's η under each draw.
func (e *ensemble) etas(dst []float64, p predictors, row int) {
	clear(dst)
	for k, column := range p.x {
		vec.Axpy(column[row], e.beta[k], dst)
	}
	if p.effects != nil {
		p.effects.Add(dst, row)
	}
}

// eta is a training row's under one draw.
func (e *ensemble) eta(p predictors, row, draw int) (eta float64) {
	for k, column := range p.x {
		eta += column[row] * e.beta[k][draw]
	}
	if p.effects != nil {
		eta += p.effects.At(row, draw)
	}
	return eta
}

func (e *ensemble) logPhi(p predictors, row, draw int) float64 {
	logPhi := e.logPrecision[draw]
	for k, column := range p.w {
		logPhi += column[row] * e.gamma[k][draw]
	}
	return min(max(logPhi, -sampler.LogPrecisionLimit), sampler.LogPrecisionLimit)
}

func (e *ensemble) precision(p predictors, row, draw int) sampler.Precision {
	if e.precisions != nil {
		return e.precisions[draw]
	}
	return sampler.NewPrecision(e.logPhi(p, row, draw))
}

// predictRow gives a row's probability of each level, and its expected answer under each draw. each,
// if not nil, sees every draw's own probabilities.
func (e *ensemble) predictRow(p predictors, row int, each func(draw int, probabilities []float64)) (probabilities, expected []float64) {
	probabilities, expected = make([]float64, len(e.levels)), make([]float64, e.size())
	own := slices.Clone(probabilities)
	e.etas(expected, p, row)
	for s, eta := range expected {
		sampler.Probabilities(own, e.cells[s], e.precision(p, row, s).At(eta))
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
