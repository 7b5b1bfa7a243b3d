package glmnet

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// andersonSteps is the number of sweeps between jumps.
const andersonSteps = 4

// eachWorking visits the places in θ of the intercepts and the working coefficients.
func (q *byRows) eachWorking(visit func(index int)) {
	for k, b := range q.blocks {
		visit(k * q.width())
		for _, c := range b.working {
			visit(k*q.width() + c.column)
		}
	}
}

func (q *byRows) workingValues() []float64 {
	size := 0
	for _, b := range q.blocks {
		size += 1 + len(b.working)
	}
	values := make([]float64, 0, size)
	q.eachWorking(func(index int) { values = append(values, q.theta[index]) })
	return values
}

// accelerate jumps to where the last sweeps were heading, if the approximation is lower there.
// Coordinate descent alone crawls where columns are alike.
func (q *byRows) accelerate(ctx context.Context, history [][]float64) error {
	ahead, err := extrapolate(ctx, history)
	if ahead == nil {
		return err
	}
	theta := slices.Clone(q.theta)
	q.eachWorking(func(index int) {
		if theta[index], ahead = ahead[0], ahead[1:]; q.pen.crosses(index, q.theta[index], theta[index]) {
			theta[index] = 0
		}
	})
	before, step := q.objective(q.theta), floats.SubTo(make([]float64, len(theta)), theta, q.about.theta)
	if err := q.predict(ctx, step); err != nil {
		return err
	}
	if q.swapChanges(); q.objective(theta) < before {
		q.theta = theta
	} else {
		q.swapChanges()
	}
	return nil
}

// swapChanges exchanges the changes with the problem's linear predictors, which are not needed again.
func (q *byRows) swapChanges() {
	clear(q.average)
	for k := range q.blocks {
		b := &q.blocks[k]
		if b.change, q.eta[k] = q.eta[k], b.change; q.multinomial != nil {
			vec.Times(q.pull, b.change, q.multinomial.Probabilities(k))
			vec.Axpy(1, q.pull, q.average)
		}
	}
}

// objective is the approximation plus the penalty, up to a constant, at the θ of the current changes.
func (q *byRows) objective(theta []float64) float64 {
	sum := q.pen.of(theta)
	q.eachWorking(func(index int) { sum += q.about.gradient[index] * (theta[index] - q.about.theta[index]) })
	for k := range q.blocks {
		b := &q.blocks[k]
		sum += vec.WeightedDot(b.information, b.change, q.pullOf(b)) / (2 * q.total)
	}
	return sum
}

// extrapolate is Anderson's method (Bertrand and Massias 2021): the mix of the iterates, with weights
// that sum to 1, under which their successive differences most nearly cancel. It may give nil.
func extrapolate(ctx context.Context, iterates [][]float64) ([]float64, error) {
	steps := glm.Vectors(len(iterates)-1, len(iterates[0]))
	for i, step := range steps {
		floats.SubTo(step, iterates[i+1], iterates[i])
	}
	products := vec.NewSquare(len(steps))
	vec.AddDots(vec.View(products.Data, len(steps), len(steps)), steps, steps)
	factor, err := linalg.Factorise(ctx, products, linalg.Singular)
	if err != nil || factor.Rank() == 0 {
		return nil, err
	}
	weights, mix := slices.Repeat([]float64{1}, len(steps)), make([]float64, len(iterates[0]))
	factor.Solve(weights)
	for i, weight := range weights {
		vec.Axpy(weight/floats.Sum(weights), iterates[i+1], mix)
	}
	return mix, nil
}
