// Package glm fits linear and generalised linear models to columns that have no missing values.
package glm

import (
	"context"
	"math"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// Outcome is what a model explains. Weights and Offset may be nil. The caller sees to it that Y
// is possible under the family.
type Outcome struct {
	Family             Family
	Y, Weights, Offset []float64
}

// Fit is a maximum-likelihood fit. What it gives for each coefficient follows the order of the
// columns, after the intercept if there is one.
type Fit struct {
	// Beta is 0 for a column that earlier columns explain: see Aliased and MarkAliased.
	Beta []float64
	// Eta is each row's linear predictor, offset included.
	Eta      []float64
	Deviance float64
	// Pearson is Σ w(y − μ)²/V(μ). Over ResidualDF, it estimates the dispersion.
	Pearson float64
	// Rank is the number of coefficients estimated, and ResidualDF the number of rows less that.
	Rank, ResidualDF int
	Converged        bool
	// Diverging lists the coefficients that have no finite estimate, because the columns
	// separate the outcomes. It is empty for an ordinary fit.
	Diverging []int

	Transform
	factor *linalg.Cholesky
}

// Regress fits the outcome on the columns, dropping each one that earlier ones explain. A
// Gaussian outcome gives weighted least squares.
func Regress(ctx context.Context, columns [][]float64, intercept bool, o Outcome) (*Fit, error) {
	rows := len(o.Y)
	if intercept {
		columns = linalg.WithOnes(rows, columns)
	}
	basis, err := NewBasis(ctx, rows, columns, o.Weights)
	if err != nil {
		return nil, err
	}
	fit := &Fit{Rank: basis.Width(), ResidualDF: rows - basis.Width(), Transform: basis.Transform}
	if o.Family == Gaussian {
		fit.leastSquares(basis, o)
		return fit, nil
	}
	s := NewIRLS(basis.Design, o)
	for step := 0; step < irlsSteps && !fit.Converged; step++ {
		if fit.Converged, err = s.Step(ctx, vec.Matrix{}); err != nil {
			return nil, err
		}
	}
	fit.Beta, fit.Eta, fit.factor = basis.Restore(s.Beta), s.Eta, s.Factor
	fit.Deviance, fit.Pearson = s.Deviance, s.Pearson()
	if s.Separated() {
		fit.Diverging = diverging(columns, basis.Restore(s.direction))
	}
	return fit, nil
}

// leastSquares solves the normal equations, and then again for what is left of the outcome, which
// wins back the digits that they lose (Björck 1987).
func (f *Fit) leastSquares(basis *Basis, o Outcome) {
	beta, step := make([]float64, f.Rank), make([]float64, f.Rank)
	f.Eta = make([]float64, basis.Rows())
	residual := make([]float64, basis.Rows())
	update := func() {
		basis.Mul(f.Eta, beta)
		if o.Offset != nil {
			vec.Axpy(1, o.Offset, f.Eta)
		}
		copy(residual, o.Y)
		vec.Axpy(-1, f.Eta, residual)
	}
	update()
	for range 2 {
		if o.Weights != nil {
			vec.Times(residual, residual, o.Weights)
		}
		basis.MulTransposed(step, residual)
		basis.factor.Solve(step)
		vec.Axpy(1, step, beta)
		update()
	}
	f.Deviance = SumSquares(residual, o.Weights)
	f.Beta, f.Pearson, f.Converged, f.factor = basis.Restore(beta), f.Deviance, true, basis.factor
}

// Dispersion estimates the residual variance, or its like. It is NaN without spare rows.
func (f *Fit) Dispersion() float64 {
	if f.ResidualDF <= 0 {
		return math.NaN()
	}
	return f.Pearson / float64(f.ResidualDF)
}

// CovarianceRoot gives a vector for each coefficient, whose dot products are the coefficients'
// covariances at a dispersion of 1. An aliased coefficient's is zero.
func (f *Fit) CovarianceRoot(ctx context.Context) ([][]float64, error) {
	root := Vectors(f.given, f.Rank)
	return root, f.factor.EachInverseRow(ctx, func(k int, row []float64) {
		for j, v := range f.Restore(row) {
			root[j][k] = v
		}
	})
}

// StandardErrors gives the standard errors at a dispersion, which is 1 for binomial and Poisson
// outcomes. An aliased coefficient's is NaN.
func (f *Fit) StandardErrors(ctx context.Context, dispersion float64) ([]float64, error) {
	out, err := f.factor.StdErrors(ctx, f.Restore)
	for j, spread := range out {
		if out[j] = math.Sqrt(dispersion) * spread; spread == 0 {
			out[j] = math.NaN()
		}
	}
	return out, err
}
