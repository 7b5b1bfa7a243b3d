package dbr

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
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

func (s *study) observations(ctx context.Context, draws *bayes.Draws) (bayes.Observations, error) {
	e, answers := newEnsemble(&s.structure, s.columns(draws, validationDraws)), s.problem.Answers
	p := s.predictors(e)
	curves, err := s.curves(ctx, e, p)
	return bayes.Observations{
		Y: stats.Gather(s.Scale.Values, s.levels), Weights: s.weights, Source: s.rows.Source, Case: s.cases, Draws: e.size(),
		LogLik: func(c int, dst []float64) {
			e.etas(dst, p, c)
			for draw, eta := range dst {
				ok := false
				if curves[c] != nil {
					dst[draw], ok = curves[c][draw].At(eta)
				}
				if !ok {
					dst[draw] = e.cells[draw][answers[c]].LogProbability(e.precision(p, c, draw).At(eta))
				}
			}
		},
		Cumulative: func(c, draw int) (float64, float64) {
			return e.cells[draw][answers[c]].Cumulative(e.precision(p, c, draw).At(e.eta(p, c, draw)))
		},
	}, err
}

// curves gives each case of a large stratum that stratum's curve under each draw. Their range is that
// of the first draw with a margin, and a case that leaves it is worked out directly.
func (s *study) curves(ctx context.Context, e *ensemble, p predictors) ([][]sampler.Curve, error) {
	const margin = 0.5
	curves, eta := make([][]sampler.Curve, len(s.problem.Answers)), s.etas(e, p, 0)
	return curves, task.For(ctx, len(s.problem.Strata), func(_, stratum int) error {
		cases := s.problem.Strata[stratum]
		if len(cases) < sampler.LeastShared {
			return nil
		}
		low, high := sampler.Range(eta, cases)
		own := make([]sampler.Curve, e.size())
		for draw := range own {
			own[draw], _ = sampler.NewCurve(&e.cells[draw][s.problem.Answers[cases[0]]], e.precision(p, cases[0], draw), low-margin, high+margin, len(cases))
		}
		for _, c := range cases {
			curves[c] = own
		}
		return nil
	})
}

// etas gives every case's η under one draw.
func (s *study) etas(e *ensemble, p predictors, draw int) []float64 {
	eta := make([]float64, len(s.problem.Answers))
	for c := range eta {
		eta[c] = e.eta(p, c, draw)
	}
	return eta
}

// expectedShares gives the share of each answer under one draw, and the sampling variance of each
// band's. Cases with nearly the same precision are taken together.
func (s *study) expectedShares(e *ensemble, p predictors, draw int) (shares, variances []float64) {
	const steps = 8
	eta, logPhi := s.etas(e, p, draw), make([]float64, len(s.problem.Answers))
	for c := range logPhi {
		logPhi[c] = e.logPhi(p, c, draw)
	}
	least := floats.Min(logPhi)
	step, bins := max((floats.Max(logPhi)-least)/steps, 1e-300), make([]int, len(logPhi))
	for c, x := range logPhi {
		bins[c] = int((x - least) / step)
	}
	shares, variances = make([]float64, len(e.levels)), make([]float64, s.Scale.bands())
	for _, cases := range gatherByNumber(bins, steps+1) {
		if len(cases) == 0 {
			continue
		}
		weights := stats.Share(s.problem.Weights, cases)
		precision := sampler.NewPrecision(stat.Mean(stats.Share(logPhi, cases), weights))
		own, ownVariances := s.shares(stats.Share(eta, cases), weights, func(eta float64, dst []float64) {
			sampler.Probabilities(dst, e.cells[draw], precision.At(eta))
		})
		floats.Add(shares, own)
		floats.Add(variances, ownVariances)
	}
	return shares, variances
}

// compareShares sets the share of each answer beside what the model and a linear one expect.
func (s *study) compareShares(ctx context.Context, m *model, r *Result) error {
	levels, total := len(s.Scale.Values), floats.Sum(s.problem.Weights)
	observed, predicted := make([]float64, levels), make([]float64, levels)
	for c, k := range s.problem.Answers {
		observed[k] += s.problem.Weights[c] / total
	}
	e, p := m.few, s.predictors(m.few)
	expected, simulated := make([][]float64, e.size()), make([][]float64, e.size())
	err := task.For(ctx, e.size(), func(_, draw int) error {
		var variances []float64
		expected[draw], variances = s.expectedShares(e, p, draw)
		// A band's share in new answers is a sum over rows, and so nearly normal.
		simulated[draw] = s.Scale.inBands(expected[draw])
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
	r.PredictiveCheck = bayes.NewPredictiveCheck(s.Scale.bandLabels(), s.Scale.inBands(observed), simulated)
	linear, err := s.linearShares(ctx)
	if err != nil {
		return err
	}
	for k, value := range s.Scale.Values {
		r.Levels = append(r.Levels, Level{s.Scale.label(k), value, report.Num(observed[k]), report.Num(predicted[k]), report.Num(linear[k])})
	}
	return nil
}

// shares gives some cases' part of each level's share, and of the sampling variance of each
// band's. The cases are first spread over a grid of their linear predictor, so that the
// probabilities are needed at a few hundred points however many cases there are.
func (s *study) shares(eta, weights []float64, probabilities func(eta float64, dst []float64)) (shares, variances []float64) {
	const steps = 200
	least, total := floats.Min(eta), floats.Sum(s.problem.Weights)
	step := max((floats.Max(eta)-least)/steps, 1e-300)
	var grid [steps + 2]float64
	for c, e := range eta {
		at, beyond := math.Modf((e - least) / step)
		grid[int(at)] += (1 - beyond) * weights[c] / total
		grid[int(at)+1] += beyond * weights[c] / total
	}
	shares, variances = make([]float64, len(s.Scale.Values)), make([]float64, s.Scale.bands())
	own := make([]float64, len(shares))
	for at, weight := range grid {
		if weight == 0 {
			continue
		}
		probabilities(least+float64(at)*step, own)
		vec.Axpy(weight, own, shares)
		for band, p := range s.Scale.inBands(own) {
			variances[band] += weight * max(0, p*(1-p)) / total
		}
	}
	return shares, variances
}

// linearShares is what least squares with normal errors expects, rounded to the nearest level.
func (s *study) linearShares(ctx context.Context) ([]float64, error) {
	values, weights := s.Scale.Values, s.problem.Weights
	fit, err := glm.Regress(ctx, s.problem.X, false, glm.Outcome{Family: glm.Gaussian, Y: stats.Gather(values, s.problem.Answers), Weights: weights})
	if err != nil {
		return nil, err
	}
	noise := distuv.Normal{Sigma: max(math.Sqrt(fit.Deviance/floats.Sum(weights)), 1e-300)}
	shares, _ := s.shares(fit.Eta, weights, func(mean float64, dst []float64) {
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
