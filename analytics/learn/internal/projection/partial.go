package projection

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
)

func partialComponents(ctx context.Context, c *centred, most int, _ learn.Params) ([][]component, error) {
	components, err := kernelPLS(ctx, linalg.NewDesign(c.data.X.Rows, c.x), c.y, most)
	return nested(components), err
}

// kernelPLS is the first improved kernel algorithm of Dayal and MacGregor (1997). It gives the
// components of NIPALS while deflating only X'Y, at two passes over the data for each.
func kernelPLS(ctx context.Context, x *linalg.Design, y [][]float64, most int) ([]component, error) {
	cross, sizes := covariances(x, y), make([]float64, x.Width())
	for j := range sizes {
		sizes[j] = vec.Dot(x.Column(j), x.Column(j))
	}
	var components []component
	var loadings [][]float64
	score, first := make([]float64, x.Rows()), 0.0
	for len(components) < min(most, x.Width(), x.Rows()-1) {
		direction, err := dominant(ctx, cross)
		if err != nil {
			return nil, err
		}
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
		if next.variance = vec.Dot(score, score); next.variance <= 1e-18*glm.SumSquares(next.weights, sizes) {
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
	}
	return components, ctx.Err()
}

// dominant is the leading left singular vector of the matrix with the given columns, times its
// singular value.
func dominant(ctx context.Context, columns [][]float64) ([]float64, error) {
	out := make([]float64, len(columns[0]))
	_, axes, err := linalg.SymmetricEigen(ctx, columns)
	if len(axes) > 0 {
		for k, column := range columns {
			vec.Axpy(axes[0][k], column, out)
		}
	}
	return out, err
}
