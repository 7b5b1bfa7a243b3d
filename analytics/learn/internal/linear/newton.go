package linear

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

// convex is a function to minimise.
type convex interface {
	// value is infinite where θ is not allowed.
	value(theta []float64) float64
	// derivatives are taken where value was last called: minus the gradient, and the Hessian.
	derivatives(ctx context.Context) (downhill []float64, hessian vec.Matrix, err error)
}

// minimum is where Newton's method stopped.
type minimum struct {
	theta, lastStep []float64
	factor          *linalg.Cholesky // of the Hessian
	converged       bool
}

// newton minimises f from θ, halving any step that does not go down.
func newton(ctx context.Context, f convex, theta []float64) (*minimum, error) {
	const maxSteps, maxHalvings, tolerance = 100, 40, 1e-10
	m, value := &minimum{theta: theta}, f.value(theta)
	for step := 0; step < maxSteps && !m.converged; step++ {
		downhill, hessian, err := f.derivatives(ctx)
		if err != nil {
			return nil, err
		}
		if m.factor, err = linalg.Factorise(ctx, hessian, linalg.Singular); err != nil {
			return nil, err
		}
		m.lastStep = slices.Clone(downhill)
		m.factor.Solve(m.lastStep)
		slack, moved := tolerance*(value+0.1), false
		m.converged = vec.Dot(m.lastStep, downhill) <= slack
		for halvings := 0; halvings < maxHalvings && !moved; halvings++ {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			next := floats.AddScaledTo(make([]float64, len(theta)), m.theta, math.Ldexp(1, -halvings), m.lastStep)
			if v := f.value(next); v <= value+slack {
				m.theta, value, moved = next, v, true
			}
		}
		if !moved {
			break
		}
	}
	return m, nil
}

// drifts reports whether the last step still moved a linear predictor by much. Where that gains
// nothing, the estimates are heading for infinity: the classes are separated.
func (m *minimum) drifts(x *linalg.Design, predictors int) bool {
	moves := make([]float64, x.Rows())
	for k := range predictors {
		if x.Mul(moves, m.lastStep[k*x.Width():]); floats.Norm(moves, math.Inf(1)) > 0.5 {
			return true
		}
	}
	return false
}

// warn says why the estimates cannot be trusted, and reports whether they can.
func (m *minimum) warn(r *affine.Warnings, what string, separated bool) (sound bool) {
	switch {
	case separated:
		r.Warn("separation", "", "Some classes can be told apart without error, so %s has no finite estimates, gives no intervals "+
			"and is too sure of itself. glmnet, or multinom with a decay above 0, gives finite ones.", what)
	case !m.converged:
		r.NotConverged("The fit of " + what)
	}
	return m.converged && !separated
}
