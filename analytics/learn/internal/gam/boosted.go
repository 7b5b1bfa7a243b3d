package gam

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/learn/internal/descent"
)

func gamboost() *learn.Learner {
	l := additive("gamboost", "Boosted additive model", "Builds a smooth curve for each column by many small steps. Stopping early leaves weak columns out.",
		descent.StepsParam(), descent.RateParam())
	l.Family, l.Grid = "Boosting", descent.Grid
	return affine.Sweeping(l, boostCurves)
}

// boostCurves smooths the gradient against each feature, with a spline of about four degrees of freedom, and moves a
// little way along the curve that fits it best (Bühlmann and Yu 2003).
func boostCurves(ctx context.Context, d *learn.Data, candidates []learn.Params) ([]learn.Model, error) {
	// The source sets tr(2S − S'S) to 4, which is a trace of about 3.3.
	const trace = 3.3
	shares := affine.Shares(d)
	var smoothers []*smoothingSpline
	var curves []curve
	for j, x := range affine.Columns(d.X) {
		g, err := newGrid(ctx, x, smoothingBends)
		if err == nil && g != nil {
			smoothers, curves = append(smoothers, &smoothingSpline{grid: g, df: trace}), append(curves, curve{j, newSpline(g.knots)})
			err = smoothers[len(smoothers)-1].weigh(ctx, shares)
		}
		if err != nil {
			return nil, err
		}
	}
	fit, rate := descent.Start(d), candidates[0].Float("nu")
	trial, bestFit := make([]float64, d.X.Rows), make([]float64, d.X.Rows)
	importance, models := make([]float64, len(d.X.Features)), make([]learn.Model, len(candidates))
	for step := 1; step <= affine.Largest(candidates, "mstop"); step++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		gradient, best, bestGain := fit.Gradient(), -1, math.Inf(-1)
		var bestCurve spline
		for at, s := range smoothers {
			found := s.smooth(gradient, trial)
			if gain := 2*vec.WeightedDot(shares, trial, gradient) - glm.SumSquares(trial, shares); gain > bestGain {
				best, bestGain, bestCurve = at, gain, found
				trial, bestFit = bestFit, trial
			}
		}
		if best >= 0 {
			curves[best].add(rate, bestCurve)
			vec.Axpy(rate, bestFit, fit.Scores)
			importance[curves[best].Feature] += bestGain
		}
		for i, p := range candidates {
			if p.Int("mstop") == step {
				models[i] = snapshot(d, fit.Offset, curves, importance)
			}
		}
	}
	return models, nil
}

// snapshot copies the curves that have been chosen so far.
func snapshot(d *learn.Data, offset float64, curves []curve, importance []float64) *fitted {
	beta := make([]float64, len(d.X.Features)+1)
	beta[0] = offset
	m := &fitted{model: model{Line: affine.Single(affine.Identity, beta), classes: d.Classes}, importance: slices.Clone(importance)}
	for _, c := range curves {
		if importance[c.Feature] != 0 {
			copied := newSpline(c.Knots)
			copied.add(1, c.spline)
			m.Curves = append(m.Curves, curve{c.Feature, copied})
		}
	}
	return m
}
