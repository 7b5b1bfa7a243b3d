package kernel

import (
	"cmp"
	"context"
	"math"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

const (
	// tolerance is the violation of the optimality conditions at which a fit stops, as in libsvm.
	tolerance = 1e-3
	// roundGain is the factor by which a round tries to cut the violation.
	roundGain = 10
)

var errOverflow = fault.Invalidf("The kernel's values are too large to compute with. Lower its scale or degree.")

// variable is one row's coefficient β in the dual problem, which covers classes and numbers alike:
//
//	minimise ½βᵀKβ − yᵀβ + ε·Σ|β|  subject to  Σβ = 0 and low ≤ β ≤ high.
//
// For classes y is ±1, ε is 0 and β lies between 0 and y·C. For numbers |β| ≤ C.
type variable struct{ value, low, high float64 }

// slopes gives what to add to the residual y − Kβ to get the rate at which the objective falls as β
// rises, and rises as β falls. A move that a bound forbids gets an infinity. At the optimum no
// variable's up rate exceeds any variable's down rate.
func (v variable) slopes(epsilon float64) (up, down float64) {
	up, down = -epsilon, epsilon
	if v.value < 0 {
		up = epsilon
	} else if v.value > 0 {
		down = -epsilon
	}
	if v.value >= v.high {
		up = math.Inf(-1)
	}
	if v.value <= v.low {
		down = math.Inf(1)
	}
	return up, down
}

func (v variable) free() bool { return v.value != 0 && v.value > v.low && v.value < v.high }

// dual solves the problem in rounds. Each takes the variables that could still move (Joachims
// 1999), improves them, and then brings the others' residuals up to date in one blocked pass.
type dual struct {
	*solver
	gram      gram
	variables []variable
	// The residual starts as y, and up and down are [variable.slopes]. All three are padded with
	// variables that cannot move.
	residual, up, down []float64
	top, bottom        float64 // the greatest up rate and the least down rate

	listed []int     // scratch
	keys   []float64 // scratch
}

// solver is what a problem shares with its parts.
type solver struct {
	epsilon float64
	working int // see [workingSize]
	steps   int // that are left
}

// solution is a fitted decision function.
type solution struct {
	expansion
	bias      float64
	converged bool
}

func newSolver(g gram, epsilon float64) *solver {
	return &solver{epsilon: epsilon, working: workingSize(g.x.Shape()), steps: max(10_000_000, 100*g.size())}
}

// pose takes the variables, and copies the residual.
func (s *solver) pose(g gram, variables []variable, residual []float64) *dual {
	size := vec.Padded(len(variables))
	d := &dual{solver: s, gram: g, variables: variables, residual: make([]float64, size), up: make([]float64, size), down: make([]float64, size)}
	copy(d.residual, residual)
	for i := range size {
		if i < len(variables) {
			d.set(i, variables[i].value)
		} else {
			d.up[i], d.down[i] = variable{}.slopes(0)
		}
	}
	return d
}

func (d *dual) set(i int, value float64) {
	d.variables[i].value = value
	d.up[i], d.down[i] = d.variables[i].slopes(d.epsilon)
}

// improve goes on until no pair violates optimality by goal, or no steps are left.
func (d *dual) improve(ctx context.Context, goal float64, r *room) (err error) {
	const worthShrinking = 8 * vec.Panel
	var moved expansion
	for stalled := false; !stalled; {
		if err := cmp.Or(d.measure(), ctx.Err()); err != nil || d.top-d.bottom < goal {
			return err
		}
		active, steps := d.violators(), d.steps
		shrinks, next := len(active) < len(d.variables)/2, max(goal, (d.top-d.bottom)/roundGain)
		switch {
		case d.gram.held() && (!shrinks || len(d.variables) <= worthShrinking):
			d.takeSteps(next)
		case d.gram.held() || len(active) <= d.working || shrinks:
			moved, err = d.improvePart(ctx, active, next, r)
		default:
			moved, err = d.improvePart(ctx, d.choose(active, moved, d.working), next, r)
		}
		if stalled = d.steps == steps; err != nil {
			return err
		}
	}
	return nil
}

// improvePart improves the given variables with the others held still, and gives the change in the
// decision function.
func (d *dual) improvePart(ctx context.Context, active []int, goal float64, r *room) (change expansion, err error) {
	g, inner := d.gram.among(active), r
	if d.gram.held() || len(active) <= d.working {
		if g, err = d.gram.hold(ctx, active, r); err != nil {
			return change, err
		}
		inner = r.within()
	}
	part := d.pose(g, stats.Gather(d.variables, active), stats.Gather(d.residual, active))
	if err := part.improve(ctx, goal, inner); err != nil {
		return change, err
	}
	for i, row := range active {
		d.move(row, part.variables[i].value, &change)
	}
	return change, d.gram.subtract(ctx, d.residual, change, r)
}

// move sets a variable, and records the change that the residual still needs.
func (d *dual) move(row int, value float64, change *expansion) {
	if step := value - d.variables[row].value; step != 0 {
		change.rows, change.weights = append(change.rows, row), append(change.weights, step)
		d.set(row, value)
	}
}

func (d *dual) measure() error {
	d.top, d.bottom = math.Inf(-1), math.Inf(1)
	for i, r := range d.residual {
		if rate := r + d.up[i]; rate > d.top {
			d.top = rate
		}
		if rate := r + d.down[i]; rate < d.bottom {
			d.bottom = rate
		}
	}
	if !affine.Finite(vec.Dot(d.residual, d.residual)) {
		return errOverflow
	}
	return nil
}

// solve takes the bias from the free variables, whose rates equal it at the optimum, or else from the
// middle of the range that the others allow.
func (d *dual) solve(ctx context.Context, goal float64, r *room) (solution, error) {
	if err := d.improve(ctx, goal, r); err != nil {
		return solution{}, err
	}
	s := solution{converged: d.top-d.bottom < goal, bias: (d.top + d.bottom) / 2}
	free, rates := 0.0, 0.0
	for i, v := range d.variables {
		if v.value != 0 {
			s.rows, s.weights = append(s.rows, i), append(s.weights, v.value)
		}
		if v.free() {
			free, rates = free+1, rates+d.residual[i]+d.up[i]
		}
	}
	if free > 0 {
		s.bias = rates / free
	}
	return s, nil
}
