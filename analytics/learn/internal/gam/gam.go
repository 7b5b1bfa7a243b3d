// Package gam is the generalised additive model: a smooth curve for each numeric predictor, as
// smooth as restricted maximum likelihood finds it to be.
package gam

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/linmod"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/report"
)

// Learners lists the family.
func Learners() []*learn.Learner {
	return []*learn.Learner{{
		Description: learn.Description{
			Method: "gam", Label: "Additive model", Family: "Linear",
			Help:  "Gives each number a smooth curve instead of a straight line, and is still easy to read.",
			Tasks: []learn.Task{learn.Regression, learn.Binary}, Needs: affine.Needs(), Weights: true,
		},
		Fit: fit, Cost: cost, Load: load,
	}}
}

// cost takes every feature to be a curve.
func cost(s learn.Shape, _ learn.Params) learn.Cost {
	const steps = 20
	n, p, grams := float64(s.Rows), float64(1+s.Features*(bends+1)), 1.0
	if s.Classes > 0 {
		grams = steps
	}
	return learn.Cost{Seconds: 5e-11*grams*n*p*p + steps*p*(1e-9*n+2e-10*p*p), Bytes: 8 * p * (n + 5*p), Instead: "glmnet"}
}

// term is one feature's place in the design: a straight line that runs from 0 to 1, followed by a
// curve's bends if it has any.
type term struct {
	feature, first int
	low, span      float64
	basis          []spline
	roughness      linmod.Square
}

// design leaves out the features that earlier ones explain.
func design(ctx context.Context, d *learn.Data) (*linmod.Matrix, []term, error) {
	rows := d.X.Rows
	given := linmod.WithOnes(rows, affine.Columns(d.X))
	lines, err := linmod.NewBasis(ctx, rows, given, d.Weights)
	if err != nil {
		return nil, nil, err
	}
	columns := [][]float64{given[0]}
	var terms []term
	for j, values := range given[1:] {
		if lines.Aliased(j + 1) {
			continue
		}
		t := term{feature: j, first: len(columns), low: slices.Min(values)}
		t.span = slices.Max(values) - t.low
		columns = append(columns, affine.Standardised(values, t.low, t.span))
		if knots := placeKnots(values); knots != nil {
			if t.basis, t.roughness, err = cardinal(ctx, knots); err != nil {
				return nil, nil, err
			}
			columns = append(columns, linmod.Vectors(bends, rows)...)
			for i, v := range values {
				w := locate(knots, v)
				for b := range t.basis {
					columns[t.first+1+b][i] = t.basis[b].at(w)
				}
			}
		}
		terms = append(terms, t)
	}
	return linmod.NewMatrix(rows, columns), terms, nil
}

func fit(ctx context.Context, d *learn.Data, _ learn.Params, _ uint64) (learn.Model, error) {
	const maxSteps = 200
	x, terms, err := design(ctx, d)
	if err != nil {
		return nil, err
	}
	if len(terms)+1 >= d.X.Rows {
		return nil, fault.Invalidf("gam needs more rows than columns, but has %s. Use fewer columns, or glmnet.", report.Count(d.X.Rows, "row"))
	}
	s, converged := newSmoother(x, terms, d), false
	for step := 0; step < maxSteps && !converged; step++ {
		if converged, err = s.step(ctx); err != nil {
			return nil, err
		}
	}
	m := &fitted{model: s.model(d), importance: make([]float64, len(d.X.Features))}
	for _, t := range terms {
		if m.importance[t.feature], err = s.wald(ctx, t); err != nil {
			return nil, err
		}
	}
	switch {
	case s.Separated():
		m.Remark("separation", "", "The classes can be told apart without error, in some rows or all, so the additive model is too sure "+
			"of itself there. glmnet gives finite estimates.")
	case !converged:
		m.NotConverged("The additive model")
	}
	return m, nil
}
