// Package gam is the generalised additive model: a smooth curve for each numeric predictor, as
// smooth as restricted maximum likelihood finds it to be.
package gam

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/report"
)

// maxBends is the number of coefficients that a curve has beyond a straight line's.
const maxBends = 8

// Learners lists the family.
func Learners() []*learn.Learner {
	return []*learn.Learner{{
		Description: learn.Description{
			Method: "gam", Label: "Additive model", Family: "Linear",
			Help:  "Gives each number a smooth curve instead of a straight line, and is still easy to read.",
			Tasks: []learn.Task{learn.Regression, learn.Binary}, Needs: affine.Needs(), Weights: true,
		},
		Validate: validate, Fit: fit, Cost: cost, Load: load,
	}, gamSpline(), gamLoess(), gamboost(), ppr()}
}

func errTooWide(rows int) error {
	return fault.Invalidf("gam needs more rows than columns, but has %s. Use fewer columns, or glmnet.", report.Count(rows, "row"))
}

func validate(s learn.Shape, _ learn.Params) error {
	if s.Features+1 >= s.Rows {
		return errTooWide(s.Rows)
	}
	return nil
}

// cost takes every feature to be a curve.
func cost(s learn.Shape, _ learn.Params) learn.Cost {
	const steps = 20
	n, p, grams := float64(s.Rows), float64(min(s.Rows, 1+s.Features*(maxBends+1))), 1.0
	if s.Task().IsClassification() {
		grams = steps
	}
	return learn.Cost{Seconds: 5e-11*grams*n*p*p + steps*p*(1e-9*n+2e-10*p*p), Bytes: 8 * p * (n + 5*p), Instead: "glmnet"}
}

// term is one feature's place in the design: a straight line that runs from 0 to 1, followed by a
// curve's bends if it has any.
type term struct {
	feature, first int
	low, span      float64
	distinct       []float64 // its values, if there are enough for a curve
	basis          []spline
	roughness      vec.Matrix
}

// newTerms leaves out the features that earlier ones explain.
func newTerms(ctx context.Context, d *learn.Data) ([]term, error) {
	lines, err := glm.NewBasis(ctx, d.X.Rows, linalg.WithOnes(d.X.Rows, affine.Columns(d.X)), d.Weights)
	if err != nil {
		return nil, err
	}
	if lines.Width() >= d.X.Rows {
		return nil, errTooWide(d.X.Rows)
	}
	var terms []term
	for j, values := range affine.Columns(d.X) {
		if lines.Aliased(j + 1) {
			continue
		}
		distinct := slices.Compact(stats.Sorted(values))
		t := term{feature: j, low: distinct[0], span: distinct[len(distinct)-1] - distinct[0]}
		if len(distinct) > maxBends+2 {
			t.distinct = distinct
		}
		if terms = append(terms, t); ctx.Err() != nil {
			break
		}
	}
	return terms, ctx.Err()
}

// affordableBends gives each curve fewer bends where the full number could pass through every row.
// They then take up to half the spare rows.
func affordableBends(terms []term, rows int) int {
	curves, spare := 0, rows-1-len(terms)
	for _, t := range terms {
		if t.distinct != nil {
			curves++
		}
	}
	if curves*maxBends < spare {
		return maxBends
	}
	return spare / (2 * curves)
}

// design gives the terms their bases and places, and the matrix that holds them.
func design(ctx context.Context, x *learn.Frame, terms []term, bends int) (_ *linalg.Design, err error) {
	columns := linalg.WithOnes(x.Rows, nil)
	for at := range terms {
		t := &terms[at]
		values := x.Features[t.feature].Values
		t.first, columns = len(columns), append(columns, affine.Standardised(values, t.low, t.span))
		if t.distinct == nil || bends == 0 {
			continue
		}
		knots := placeKnots(t.distinct, bends)
		if t.basis, t.roughness, err = cardinal(ctx, knots); err != nil {
			return nil, err
		}
		columns = append(columns, glm.Vectors(bends, x.Rows)...)
		for i, v := range values {
			w := locate(knots, v)
			for b := range t.basis {
				columns[t.first+1+b][i] = t.basis[b].at(w)
			}
		}
	}
	return linalg.NewDesign(x.Rows, columns), nil
}

func fit(ctx context.Context, d *learn.Data, _ learn.Params, _ uint64) (learn.Model, error) {
	const maxSteps = 200
	terms, err := newTerms(ctx, d)
	if err != nil {
		return nil, err
	}
	bends := affordableBends(terms, d.X.Rows)
	x, err := design(ctx, d.X, terms, bends)
	if err != nil {
		return nil, err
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
	if bends < maxBends {
		m.Warn("adjusted", "", "There are too few rows for so many curves, so the additive model gave each %d knots instead of %d. "+
			"Two make a straight line.", bends+2, maxBends+2)
	}
	switch {
	case s.Separated():
		m.Warn("separation", "", "The classes can be told apart without error, in some rows or all, so the additive model is too sure "+
			"of itself there. glmnet gives finite estimates.")
	case !converged:
		m.NotConverged("The additive model")
	}
	return m, nil
}
