package hbglm

import (
	"context"

	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/mixed"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/table"
)

// fitted is the data with draws of each parameter, whatever the structure of the groups.
type fitted struct {
	*data
	count int // of draws
	// alpha goes with the fixed columns. noise is empty, or one variance or dispersion, or a variance
	// for each group of the first grouping.
	alpha, noise [][]float64
	groups       []groupDraws
	effects      *mixed.Effects
	population   populationModel
	constraints  func(parameters []mcmc.Parameter) []Bound
}

// groupDraws is a grouping with draws of its parameters.
type groupDraws struct {
	*mixed.Grouping
	// coefficients has those of group after group, as they enter the linear predictor. They are either
	// the groups' own effects, or their departures from the average.
	coefficients [][]float64
	departures   bool
	// average and sd are by term. With noAverage, the average is 0.
	average, sd [][]float64
	noAverage   bool
	// covariance is nil without pooling.
	covariance func(a, b int) []float64
}

// populationModel is the model in which no group departs from what is expected of it.
type populationModel struct {
	coefficients [][]float64
	names        []string
	// training gives its columns for the rows fitted, and columns for any others.
	training func(ctx context.Context) ([][]float64, error)
	columns  func(ctx context.Context, rows *table.Table) ([][]float64, error)
}

func (d *data) newFitted(alpha, noise [][]float64, groups []groupDraws) fitted {
	var parts []mixed.Parts[[]float64]
	for _, g := range groups {
		parts = append(parts, mixed.Parts[[]float64]{B: g.coefficients})
	}
	return fitted{
		data: d, count: len(groups[0].sd[0]), alpha: alpha, noise: noise, groups: groups, effects: mixed.Fitted(d.groupings, parts),
		constraints: func([]mcmc.Parameter) []Bound { return nil },
	}
}

// noiseOf gives draws of a row's variance or dispersion, or nil.
func (f fitted) noiseOf(row int) []float64 {
	if len(f.noise) == 0 {
		return nil
	}
	return f.noise[min(int(f.groupings[0].Codes[row]), len(f.noise)-1)]
}

// distribution is a row's under one draw.
func (f *fitted) distribution(row, draw int) sampler.Outcome {
	o := sampler.Outcome{Family: f.family, Eta: f.offset[row] + f.effects.At(row, draw), Trials: f.trials[row]}
	for k, column := range f.f {
		o.Eta += column[row] * f.alpha[k][draw]
	}
	if noise := f.noiseOf(row); noise != nil {
		o.Variance = noise[draw]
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

// predictor writes a row's linear predictor under each draw.
func (f fitted) predictor(row int, dst []float64) {
	linearPredictor(dst, f.offset[row], row, f.f, f.alpha)
	f.effects.Add(dst, row)
}

func (f fitted) logLik(row int, dst []float64) {
	f.predictor(row, dst)
	f.family.LogLik(dst, f.noiseOf(row), f.y[row], f.trials[row])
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
		Draws: f.count, LogLik: f.logLik,
		Cumulative: func(row, draw int) (float64, float64) { return f.distribution(row, draw).Cumulative(f.y[row]) },
	}
}
