package projection

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
)

func simpls() *learn.Learner {
	l := learner("simpls", "Partial least squares by SIMPLS", "ncomp", false, simpleComponents)
	l.Help = "The same as pls for a number. For several classes it takes slightly different directions."
	return withClasses(l)
}

// simpleComponents is de Jong's (1993) SIMPLS. Each component's weights are the dominant direction of X'Y, from which
// the earlier components' loadings have been projected out.
func simpleComponents(ctx context.Context, c *centred, most int, _ learn.Params) ([][]component, error) {
	x := linalg.NewDesign(c.data.X.Rows, c.x)
	cross, score := covariances(x, c.y), make([]float64, x.Rows())
	var components []component
	var basis [][]float64 // orthonormal, spanning the loadings
	first := 0.0
	for len(components) < min(most, x.Width(), x.Rows()-1) {
		weights, err := dominant(ctx, cross)
		if err != nil {
			return nil, err
		}
		length := floats.Norm(weights, 2)
		if first = max(first, length); length <= 1e-12*first {
			break
		}
		floats.Scale(1/length, weights)
		x.Mul(score, weights)
		next := component{weights: weights, variance: vec.Dot(score, score)}
		for _, y := range c.y {
			next.effects = append(next.effects, vec.Dot(score, y)/next.variance)
		}
		loading := make([]float64, x.Width())
		x.MulTransposed(loading, score)
		for _, earlier := range slices.Concat(basis, basis) { // twice, as once leaves rounding error
			vec.Axpy(-vec.Dot(earlier, loading), earlier, loading)
		}
		floats.Scale(1/floats.Norm(loading, 2), loading)
		basis = append(basis, loading)
		for _, covariance := range cross {
			for _, direction := range basis {
				vec.Axpy(-vec.Dot(direction, covariance), direction, covariance)
			}
		}
		components = append(components, next)
	}
	return nested(components), ctx.Err()
}
