package projection

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/foldwise/foldwise/analytics/internal/linmod"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
)

func partialComponents(ctx context.Context, c *centred, most int, _ learn.Params) ([][]component, error) {
	components, err := kernelPLS(ctx, linmod.NewMatrix(c.data.X.Rows, c.x), c.y, most)
	return nested(components), err
}

// kernelPLS is the first improved kernel algorithm of Dayal and MacGregor (1997). It gives the
// components of NIPALS while deflating only X'Y, at two passes over the data for each.
func kernelPLS(ctx context.Context, x *linmod.Matrix, y [][]float64, most int) ([]component, error) {
	cross, sizes := covariances(x, y), make([]float64, x.Width())
	for j := range sizes {
		sizes[j] = vec.Dot(x.Column(j), x.Column(j))
	}
	var components []component
	var loadings [][]float64
	score, first := make([]float64, x.Rows()), 0.0
	for len(components) < min(most, x.Width(), x.Rows()-1) {
		direction := dominant(cross)
		length := floats.Norm(direction, 2)
		if first = max(first, length); length <= 1e-14*first {
			break
		}
		floats.Scale(1/length, direction)
		next := component{weights: slices.Clone(direction)}
		for a, loading := range loadings {
			vec.Axpy(-vec.Dot(loading, direction), components[a].weights, next.weights)
		}
		x.Mul(score, next.weights)
		if next.variance = vec.Dot(score, score); next.variance <= 1e-18*linmod.SumSquares(next.weights, sizes) {
			break // the columns cancel, so only rounding error is left
		}
		loading := make([]float64, x.Width())
		x.MulTransposed(loading, score)
		floats.Scale(1/next.variance, loading)
		for _, covariance := range cross {
			shared := vec.Dot(covariance, next.weights)
			next.effects = append(next.effects, shared/next.variance)
			vec.Axpy(-shared, loading, covariance)
		}
		components, loadings = append(components, next), append(loadings, loading)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return components, nil
}

// dominant is the leading left singular vector of the matrix with the given columns, times its
// singular value.
func dominant(columns [][]float64) []float64 {
	out, products := make([]float64, len(columns[0])), mat.NewSymDense(len(columns), nil)
	for k, a := range columns {
		for l, b := range columns[:k+1] {
			products.SetSym(k, l, vec.Dot(a, b))
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(products, true) {
		return out
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for k, column := range columns {
		vec.Axpy(vectors.At(k, len(columns)-1), column, out) // eigenvalues rise
	}
	return out
}
