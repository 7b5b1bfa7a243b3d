package discriminant

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

// pooledSolver gives a function that multiplies by the inverse of the pooled covariance, in place.
// With too few rows for an inverse it keeps, as MASS does, to the directions in which the classes
// were seen to vary: any other would count as certain evidence.
func (m *moments) pooledSolver(ctx context.Context, rows int, r *affine.Warnings) (func([]float64), error) {
	covariance := m.pooled.Select(m.distinct)
	flat := slices.ContainsFunc(m.distinct, func(j int) bool { return !(m.pooled.Row(j)[j] > linalg.Singular*m.variances[j]) })
	if flat || len(m.distinct) <= rows-len(m.groups) {
		factor, err := m.factorise(ctx, covariance, m.distinct, r)
		return func(b []float64) { factor.Solve(b) }, err
	}
	r.Warn("adjusted", "", "There are too few rows for so many columns, so the discriminant analysis uses only the "+
		"directions in which the rows vary within their classes. rda and pam are made for such data.")
	return pseudoInverse(ctx, covariance)
}

// pseudoInverse is Moore and Penrose's on the scale of correlations: the limit of A⁻¹ΣA⁻¹ for
// A = Σ + ε·diag Σ. This ε balances the bias, of order ε, against rounding, of order 10⁻¹⁶/ε².
func pseudoInverse(ctx context.Context, covariance vec.Matrix) (func([]float64), error) {
	const epsilon = 5e-6
	ridged := covariance.Clone()
	for j := range ridged.Rows {
		ridged.Row(j)[j] *= 1 + epsilon
	}
	factor, err := linalg.Factorise(ctx, ridged, linalg.Singular)
	return func(b []float64) {
		once := slices.Clone(b)
		factor.Solve(once)
		for j := range b {
			b[j] = vec.Dot(covariance.Row(j), once)
		}
		factor.Solve(b)
	}, err
}
