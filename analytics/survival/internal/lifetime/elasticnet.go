package lifetime

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
)

const (
	// lassoShare mixes the penalty λ·(α·|β| + (1 − α)·β²/2) evenly.
	lassoShare = 0.5
	// The path has so many penalties, each this share of the one before.
	pathLength = 20
	pathRatio  = 0.75
	// patience is how many penalties past the best are tried.
	patience = 3
)

// elasticNet minimises −log likelihood/n plus the penalty, by coordinate descent on a quadratic
// approximation (Simon, Friedman, Hastie and Tibshirani 2011). The curvature in each η is taken
// as the row's expected events, which is at least the true one.
type elasticNet struct {
	*partial
	x                             *linalg.Design
	beta, eta, expected, residual []float64
}

func newElasticNet(s Sample, x *linalg.Design) *elasticNet {
	n := s.Len()
	return &elasticNet{
		partial: newPartial(s), x: x, beta: make([]float64, x.Width()),
		eta: make([]float64, n), expected: make([]float64, n), residual: make([]float64, n),
	}
}

// approximate renews the quadratic at the present coefficients, and gives the log likelihood.
func (e *elasticNet) approximate() float64 {
	e.x.Mul(e.eta, e.beta)
	value := e.evaluate(e.eta)
	e.residuals(e.expected, e.residual, nil)
	return value
}

// fit moves on from the present coefficients to those for lambda, and gives their log likelihood.
func (e *elasticNet) fit(ctx context.Context, lambda, tolerance float64) float64 {
	const mostSweeps = 300
	n := float64(e.Len())
	lasso, ridge := n*lambda*lassoShare, n*lambda*(1-lassoShare)
	for range mostSweeps {
		e.approximate()
		largest := 0.0
		for j, old := range e.beta {
			slope := e.x.Dot(j, e.residual)
			if old == 0 && math.Abs(slope) <= lasso {
				continue
			}
			column := e.x.Column(j)
			curvature := e.x.WeightedDot(e.expected, j, column)
			z := slope + curvature*old
			// The limit keeps a step where the quadratic is still a fair guide.
			change := max(-1, min(1, math.Copysign(max(0, math.Abs(z)-lasso), z)/(curvature+ridge)-old))
			e.beta[j] += change
			for i, x := range column {
				e.residual[i] -= change * e.expected[i] * x
			}
			largest = max(largest, math.Abs(change))
		}
		if largest < tolerance || ctx.Err() != nil {
			break
		}
	}
	return e.approximate()
}

// PenalisedCox fits the elastic net whose penalty does best in cross-validation, and gives that
// penalty. A fold's score is the log likelihood of all rows less that of its training rows, at its
// coefficients (Verweij and van Houwelingen 1993). x is standardised.
func PenalisedCox(ctx context.Context, s Sample, x *linalg.Design, training [][]int) (*Regression, float64, error) {
	whole := newElasticNet(s, x)
	whole.approximate()
	score := make([]float64, x.Width())
	x.MulTransposed(score, whole.residual)
	largest := floats.Norm(score, math.Inf(1)) / (float64(s.Len()) * lassoShare)

	folds := make([]*elasticNet, len(training))
	for k, rows := range training {
		columns := make([][]float64, x.Width())
		for j := range columns {
			columns[j] = stats.Gather(x.Column(j), rows)
		}
		folds[k] = newElasticNet(s.Take(rows), linalg.NewDesign(len(rows), columns))
	}
	var path []float64
	best, bestScore := 0, math.Inf(-1)
	for step := 0; step < pathLength && step <= best+patience && largest > 0; step++ {
		path = append(path, largest*math.Pow(pathRatio, float64(step)))
		total := 0.0
		for _, fold := range folds {
			total -= fold.fit(ctx, path[step], 1e-3)
			x.Mul(whole.eta, fold.beta)
			total += whole.evaluate(whole.eta)
		}
		if total > bestScore {
			best, bestScore = step, total
		}
	}
	lambda := 0.0
	for _, lambda = range path[:min(best+1, len(path))] {
		whole.fit(ctx, lambda, 1e-2)
	}
	whole.fit(ctx, lambda, 1e-6)
	return &Regression{Beta: slices.Clone(whole.beta), Baseline: whole.baseline()}, lambda, ctx.Err()
}
