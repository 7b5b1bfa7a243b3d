package hbglm

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// priorWidth is the weak prior's SD for a standardised coefficient, in units of the outcome's
// scale (Gelman, Jakulin, Pittau and Su 2008).
const priorWidth = 2.5

// level gives the centre and the scale of the outcome, on the scale of the link.
func (d *data) level() (centre, scale float64) {
	events := vec.Dot(d.y, d.weights) + 0.5
	switch d.family {
	case sampler.Binomial:
		return math.Log(events/(vec.Dot(d.trials, d.weights)+1-events)) - stat.Mean(d.offset, d.weights), 1
	case sampler.Poisson, sampler.NegativeBinomial:
		exposure := make([]float64, len(d.y))
		vec.Exp(exposure, d.offset)
		return math.Log(events / vec.Dot(exposure, d.weights)), 1
	}
	centre, scale = stat.PopMeanStdDev(floats.SubTo(make([]float64, len(d.y)), d.y, d.offset), d.weights)
	if !(scale > 0) {
		scale = stat.PopStdDev(d.y, d.weights)
	}
	return centre, scale
}

// weakPrior is normal on the coefficient of each column, at priorWidth scales for a change of one
// SD. A constant column's is placed on the mean prediction instead. Without one, the other columns
// must carry the outcome's level, so sizes count from zero.
func (d *data) weakPrior(ctx context.Context, columns [][]float64) (sampler.Prior, error) {
	size, level := len(columns), bayes.Constant(columns)
	centre, scale := d.level()
	prior := sampler.Prior{Scale: scale, Precision: make([]float64, size*size), Linear: make([]float64, size)}
	width, means := priorWidth*scale, make([]float64, size)
	if level < 0 {
		width = priorWidth * math.Hypot(centre, scale)
	}
	for c, column := range columns {
		if err := ctx.Err(); err != nil {
			return prior, err
		}
		mean, variance := stat.PopMeanVariance(column, d.weights)
		if means[c] = mean; level < 0 {
			variance += mean * mean
		}
		prior.Precision[c*size+c] = variance / (width * width)
	}
	if level >= 0 {
		bayes.Axpy(centre/(width*width), means, prior.Linear)
		for c, mean := range means {
			bayes.Axpy(mean/(width*width), means, prior.Precision[c*size:])
		}
	}
	return prior, nil
}

// conjugatePrior guesses each noise variance from the outcome's own: the group's, where it has
// three rows that vary, and otherwise that of all rows.
func (s *study) conjugatePrior() sampler.Prior {
	prior := sampler.Prior{Conjugate: true}
	_, prior.Scale = s.level()
	overall := prior.Scale * prior.Scale
	if floats.Sum(s.weights) >= 3 {
		overall = stat.Variance(s.y, s.weights)
	}
	for j := range s.Noises {
		own, variance := s.ofGroup(j, [][]float64{s.y, s.weights}), overall
		if s.Noises > 1 && floats.Sum(own[1]) >= 3 && !constant(own[0]) {
			variance = stat.Variance(own[0], own[1])
		}
		prior.Variances = append(prior.Variances, variance)
	}
	return prior
}
