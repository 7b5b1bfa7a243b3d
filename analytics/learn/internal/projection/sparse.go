package projection

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

// sparseComponents is the algorithm of Chun and Keleş (2010). Each round takes in the columns of a
// sparse direction for what is left of the outcome, and refits partial least squares, with one more
// component, on all the columns taken so far.
func sparseComponents(ctx context.Context, c *centred, most int, p learn.Params) ([][]component, error) {
	rows := c.data.X.Rows
	x, residuals := linalg.NewDesign(rows, c.x), c.y
	var fits [][]component
	var active []int
	for size := 1; size <= min(most, len(c.x), rows-1); size++ {
		cross := covariances(x, residuals)
		start, err := dominant(ctx, cross)
		if err != nil {
			return nil, err
		}
		for j, weight := range sparseDirection(cross, start, p.Float("eta")) {
			if at, taken := slices.BinarySearch(active, j); weight != 0 && !taken {
				active = slices.Insert(active, at, j)
			}
		}
		components, err := kernelPLS(ctx, linalg.NewDesign(rows, stats.Gather(c.x, active)), c.y, size)
		if err != nil {
			return nil, err
		}
		for a, component := range components {
			components[a].weights = make([]float64, len(c.x))
			for at, j := range active {
				components[a].weights[j] = component.weights[at]
			}
		}
		fits, residuals = append(fits, components), glm.Vectors(len(c.y), rows)
		for k, residual := range residuals {
			x.Mul(residual, c.slopes(components, k))
			floats.SubTo(residual, c.y[k], residual)
		}
	}
	return fits, nil
}

// sparseDirection solves the paper's problem at κ = ½, by turns from a direction c: a = Mc/‖Mc‖,
// then c = Ma soft-thresholded at η times its largest element, where M = X'YY'X. For one outcome,
// the first turn is the answer.
func sparseDirection(cross [][]float64, direction []float64, eta float64) []float64 {
	const maxTurns, tolerance = 100, 1e-6
	times := func(v []float64) []float64 {
		out := make([]float64, len(v))
		for _, covariance := range cross {
			vec.Axpy(vec.Dot(covariance, v), covariance, out)
		}
		floats.Scale(1/cmp.Or(floats.Norm(out, math.Inf(1)), 1), out)
		return out
	}
	for range maxTurns {
		next := times(times(direction))
		for j, weight := range next {
			next[j] = affine.SoftThreshold(weight, eta)
		}
		if floats.Distance(next, direction, math.Inf(1)) < tolerance {
			return next
		}
		direction = next
	}
	return direction
}
