package hbglm

import (
	"context"

	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// fitted is a study with draws of each parameter.
type fitted struct {
	*study
	draws sampler.Parts[[]float64]
}

// distribution is a row's under one draw.
func (f fitted) distribution(row, draw int) sampler.Outcome {
	o, j := sampler.Outcome{Family: f.family, Eta: f.offset[row], Trials: f.trials[row]}, f.groupOf(row)
	for k, column := range f.x {
		o.Eta += column[row] * f.draws.Beta[j*f.Varying+k][draw]
	}
	for k, column := range f.f {
		o.Eta += column[row] * f.draws.Alpha[k][draw]
	}
	if f.Noises > 0 {
		o.Variance = f.draws.Tau[min(j, f.Noises-1)][draw]
	}
	return o
}

// distributions is those of several rows under one draw.
func (f fitted) distributions(ctx context.Context, rows []int, draw int) ([]sampler.Outcome, error) {
	const rowsPerLook = 256
	out := make([]sampler.Outcome, len(rows))
	for i, row := range rows {
		if i%rowsPerLook == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		out[i] = f.distribution(row, draw)
	}
	return out, nil
}

func (f fitted) logLik(row int, dst []float64) {
	j := f.groupOf(row)
	linearPredictor(dst, f.offset[row], row, f.x, f.draws.Beta[j*f.Varying:])
	addTerms(dst, row, f.f, f.draws.Alpha)
	var variances []float64
	if f.Noises > 0 {
		variances = f.draws.Tau[min(j, f.Noises-1)]
	}
	f.family.LogLik(dst, variances, f.y[row], f.trials[row])
}

// linearPredictor writes, for each draw of the coefficients, offset + x'β for one row.
func linearPredictor(dst []float64, offset float64, row int, columns, coefficients [][]float64) {
	for s := range dst {
		dst[s] = offset
	}
	addTerms(dst, row, columns, coefficients)
}

func addTerms(dst []float64, row int, columns, coefficients [][]float64) {
	for k, column := range columns {
		vec.Axpy(column[row], coefficients[k], dst)
	}
}

func (f fitted) observations() bayes.Observations {
	return bayes.Observations{
		Y: f.y, Weights: f.weights, Source: f.rows.Source, Case: stats.Sequence(len(f.y)), Continuous: f.family == sampler.Gaussian,
		Draws: len(f.draws.Beta[0]), LogLik: f.logLik,
		Cumulative: func(row, draw int) (float64, float64) { return f.distribution(row, draw).Cumulative(f.y[row]) },
	}
}
