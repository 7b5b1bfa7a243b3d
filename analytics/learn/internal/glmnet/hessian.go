package glmnet

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// byHessian holds the second derivatives, so that a coordinate's update does not touch the rows:
// the paper's covariance updates, extended to every family. As gradients are exact, a stale
// Hessian costs speed and never accuracy, so it is patched and only taken afresh when progress
// is poor.
type byHessian struct {
	*problem
	h     vec.Matrix
	fresh bool
	// theta is the last minimum, from which the next search starts, and slopes the gradient of
	// the approximation there.
	theta, slopes []float64
}

const maxSweeps = 10_000

func (q *byHessian) minimise(ctx context.Context, about point, pen penalty, negligible float64) (_ []float64, done bool, err error) {
	if !q.fresh {
		if q.h, err = q.hessian(ctx); err != nil {
			return nil, false, err
		}
		q.fresh = true
	}
	if q.theta == nil || !q.gaussian {
		q.theta, q.slopes = slices.Clone(about.theta), slices.Clone(about.gradient)
	}
	// One factorisation costs about as much as this many sweeps.
	patience := 4 + q.h.Rows/8
	for sweep := 1; sweep <= maxSweeps && !done; sweep++ {
		done = q.sweep(pen) <= 1e-4*negligible
		// Each try that falls short zeroes a coefficient, so the tries come to an end.
		for arrived := done || sweep%patience != 0; !arrived; {
			if arrived, err = q.solveActive(ctx, pen); err != nil {
				return nil, false, err
			}
		}
	}
	return slices.Clone(q.theta), done, ctx.Err()
}

// sweep updates each coordinate in turn, and gives the largest gain.
func (q *byHessian) sweep(pen penalty) float64 {
	largest := 0.0
	for j, theta := range q.theta {
		curvature := q.h.Row(j)[j]
		if change := pen.move(j, theta, q.slopes[j], curvature); change != 0 {
			q.shift(j, change)
			largest = max(largest, curvature*change*change)
		}
	}
	return largest
}

func (q *byHessian) shift(j int, change float64) {
	q.theta[j] += change
	vec.Axpy(change, q.h.Row(j), q.slopes)
}

// solveActive heads for the exact minimum over the coefficients that are not zero, and reports
// whether it got there before one of them reached zero. Coordinate descent alone crawls where
// columns are nearly the same.
func (q *byHessian) solveActive(ctx context.Context, pen penalty) (arrived bool, err error) {
	var active []int
	for j, theta := range q.theta {
		if theta != 0 || !pen.applies(j) {
			active = append(active, j)
		}
	}
	h, step := q.h.Select(active), make([]float64, len(active))
	for a, j := range active {
		step[a] = -q.slopes[j]
		if pen.applies(j) {
			step[a] -= pen.ridge*q.theta[j] + math.Copysign(pen.lasso, q.theta[j])
			// The damping lets the lasso slide along a direction in which the loss is flat.
			h.Row(a)[a] += pen.ridge + 1e-11*h.Row(a)[a]
		}
	}
	factor, err := linalg.Factorise(ctx, h, linalg.Singular)
	if err != nil {
		return false, err
	}
	factor.Solve(step)
	length, blocker := 1.0, -1
	for a, j := range active {
		if reach := -q.theta[j] / step[a]; pen.lasso > 0 && pen.applies(j) && reach > 0 && reach < length {
			length, blocker = reach, j
		}
	}
	for a, j := range active {
		if j == blocker {
			q.shift(j, -q.theta[j])
		} else {
			q.shift(j, length*step[a])
		}
	}
	return blocker < 0, nil
}

// moved applies the BFGS update, after which the Hessian explains the last change of gradient.
// Successive steps down a path point much the same way, so this is the part that matters most.
func (q *byHessian) moved(from, to point, poor bool) {
	size := q.h.Rows
	step := floats.SubTo(make([]float64, size), to.theta, from.theta)
	seen := floats.SubTo(make([]float64, size), to.gradient, from.gradient)
	expected := make([]float64, size)
	for j := range expected {
		expected[j] = vec.Dot(q.h.Row(j), step)
	}
	actual, predicted := vec.Dot(seen, step), vec.Dot(expected, step)
	if q.fresh = !poor && actual > 0.3*predicted && actual < 3*predicted; !q.fresh {
		return
	}
	for j := range size {
		vec.Axpy(seen[j]/actual, seen, q.h.Row(j))
		vec.Axpy(-expected[j]/predicted, expected, q.h.Row(j))
	}
}
