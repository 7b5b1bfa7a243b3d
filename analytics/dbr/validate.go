package dbr

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/dbr/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

const validationDraws = 1000

func (s *study) observations(draws *bayes.Draws) bayes.Observations {
	e, answers := newEnsemble(s.scale.Values, s.columns(draws, validationDraws)), s.problem.Answers
	return bayes.Observations{
		Y: stats.Gather(s.scale.Values, s.levels), Weights: s.weights, Source: s.rows.Source, Case: s.cases, Draws: e.size(),
		LogLik: func(c int, dst []float64) {
			e.predictors(dst, s.x, c)
			for draw, eta := range dst {
				dst[draw] = e.cells[draw][answers[c]].LogProbability(e.precisions[draw].At(eta))
			}
		},
		Cumulative: func(c, draw int) (float64, float64) {
			eta := 0.0
			for k, column := range s.x {
				eta += column[c] * e.beta[k][draw]
			}
			return e.cells[draw][answers[c]].Cumulative(e.precisions[draw].At(eta))
		},
	}
}

// compareShares sets the share of each answer beside what the model and a linear one expect.
func (s *study) compareShares(ctx context.Context, m *model, r *Result) error {
	levels, total := len(s.scale.Values), floats.Sum(s.problem.Weights)
	observed, predicted := make([]float64, levels), make([]float64, levels)
	for c, k := range s.problem.Answers {
		observed[k] += s.problem.Weights[c] / total
	}
	e := m.few
	expected, simulated := make([][]float64, e.size()), make([][]float64, e.size())
	err := task.For(ctx, e.size(), func(_, draw int) error {
		eta := make([]float64, len(s.problem.Answers))
		for k, column := range s.x {
			vec.Axpy(e.beta[k][draw], column, eta)
		}
		var variances []float64
		expected[draw], variances = s.shares(eta, func(eta float64, dst []float64) {
			sampler.Probabilities(dst, e.cells[draw], e.precisions[draw].At(eta))
		})
		// A band's share in new answers is a sum over rows, and so nearly normal.
		simulated[draw] = s.scale.inBands(expected[draw])
		rng := task.Rand(*s.spec.Seed, draw)
		for band, variance := range variances {
			simulated[draw][band] = min(1, max(0, simulated[draw][band]+math.Sqrt(variance)*rng.NormFloat64()))
		}
		return nil
	})
	if err != nil {
		return err
	}
	for _, shares := range expected {
		vec.Axpy(1/float64(len(expected)), shares, predicted)
	}
	r.PredictiveCheck = bayes.NewPredictiveCheck(s.scale.bandLabels(), s.scale.inBands(observed), simulated)
	linear, err := s.linearShares(ctx)
	if err != nil {
		return err
	}
	for k, value := range s.scale.Values {
		r.Levels = append(r.Levels, Level{s.scale.label(k), value, report.Num(observed[k]), report.Num(predicted[k]), report.Num(linear[k])})
	}
	return nil
}

// shares averages the levels' probabilities over the cases, and gives the sampling variance of each
// band's share. The cases are first spread over a grid of their linear predictor, so that the
// probabilities are needed at a few hundred points however many cases there are.
func (s *study) shares(eta []float64, probabilities func(eta float64, dst []float64)) (shares, variances []float64) {
	const steps = 200
	least, total := floats.Min(eta), floats.Sum(s.problem.Weights)
	step := max((floats.Max(eta)-least)/steps, 1e-300)
	var grid [steps + 2]float64
	for c, e := range eta {
		at, beyond := math.Modf((e - least) / step)
		grid[int(at)] += (1 - beyond) * s.problem.Weights[c] / total
		grid[int(at)+1] += beyond * s.problem.Weights[c] / total
	}
	shares, variances = make([]float64, len(s.scale.Values)), make([]float64, s.scale.bands())
	own := make([]float64, len(shares))
	for at, weight := range grid {
		if weight == 0 {
			continue
		}
		probabilities(least+float64(at)*step, own)
		vec.Axpy(weight, own, shares)
		for band, p := range s.scale.inBands(own) {
			variances[band] += weight * max(0, p*(1-p)) / total
		}
	}
	return shares, variances
}

// linearShares is what least squares with normal errors expects, rounded to the nearest level.
func (s *study) linearShares(ctx context.Context) ([]float64, error) {
	values, weights := s.scale.Values, s.problem.Weights
	fit, err := glm.Regress(ctx, s.problem.X, false, glm.Outcome{Family: glm.Gaussian, Y: stats.Gather(values, s.problem.Answers), Weights: weights})
	if err != nil {
		return nil, err
	}
	noise := distuv.Normal{Sigma: max(math.Sqrt(fit.Deviance/floats.Sum(weights)), 1e-300)}
	shares, _ := s.shares(fit.Eta, func(mean float64, dst []float64) {
		below := 0.0
		for k := range dst {
			upTo := 1.0
			if k+1 < len(values) {
				upTo = noise.CDF((values[k]+values[k+1])/2 - mean)
			}
			dst[k], below = upTo-below, upTo
		}
	})
	return shares, nil
}
