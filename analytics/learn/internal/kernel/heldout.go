package kernel

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/task"
)

const (
	calibrationFolds = 5
	// calibrationTolerance is looser than a machine's own, as a fold's values only place a curve.
	calibrationTolerance = 1e-2
)

// classify separates two classes, and learns their probabilities from decision values on rows
// that the machine giving them did not see.
func (s svm) classify(ctx context.Context, p problem, seed uint64) (trained, error) {
	r := s.rooms.take()
	defer s.rooms.leave(r)
	d, whole, err := s.separate(ctx, p, r)
	if err != nil {
		return trained{}, err
	}
	values := make([]float64, len(p.y))
	for i, y := range p.y {
		values[i] = y - d.residual[i] + whole.bias // stands only where there are no folds
	}
	fold, folds := stratify(p.y, seed)
	err = task.For(ctx, folds, func(_, k int) error {
		r := s.rooms.take()
		defer s.rooms.leave(r)
		rest, err := d.without(ctx, func(row int) bool { return fold[row] == k }, r)
		if err != nil {
			return err
		}
		solved, err := rest.solve(ctx, calibrationTolerance, r)
		for i, y := range p.y {
			if fold[i] == k {
				values[i] = y - rest.residual[i] + solved.bias
			}
		}
		return err
	})
	if err != nil {
		return trained{}, err
	}
	return trained{solution: whole, link: platt(values, p.y, p.weights)}, nil
}

// stratify deals each class's rows into folds. There are none where a class has a single row.
func stratify(y []float64, seed uint64) (fold []int, folds int) {
	fold = make([]int, len(y))
	var dealt [2]int
	for _, i := range task.Rand(seed).Perm(len(y)) {
		side := int(y[i]+1) / 2
		fold[i] = dealt[side] % calibrationFolds
		dealt[side]++
	}
	if min(dealt[0], dealt[1]) < 2 {
		return nil, 0
	}
	return fold, min(calibrationFolds, max(dealt[0], dealt[1]))
}

// without is the problem with some rows' coefficients fixed at zero, which is that of the other rows
// alone. It starts near its optimum, from this one's, and keeps the held rows' residuals up to date.
func (d *dual) without(ctx context.Context, held func(row int) bool, r *room) (*dual, error) {
	rest := newSolver(d.gram, d.epsilon).pose(d.gram, slices.Clone(d.variables), d.residual)
	var change expansion
	excess := 0.0 // of Σβ
	for i, v := range rest.variables {
		if held(i) {
			excess -= v.value
			rest.variables[i].low, rest.variables[i].high = 0, 0
			rest.move(i, 0, &change)
			rest.set(i, 0)
		}
	}
	for i, v := range rest.variables {
		if v.value*excess > 0 {
			cut := math.Copysign(min(math.Abs(v.value), math.Abs(excess)), excess)
			rest.move(i, v.value-cut, &change)
			excess -= cut
		}
	}
	return rest, d.gram.subtract(ctx, rest.residual, change, r)
}
