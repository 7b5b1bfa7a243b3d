package kernel

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn/internal/standard"
	"github.com/foldwise/foldwise/internal/stats"
)

const (
	// tolerance is the violation of the optimality conditions at which a fit stops, as in libsvm.
	tolerance = 1e-3
	// activeLimit bounds the variables that are solved together, and so the kernel cache.
	activeLimit = 1024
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
	kernel    function
	x         vec.Matrix
	epsilon   float64
	variables []variable
	residual  []float64 // starts as y

	up, down    []float64 // each variable's rates
	top, bottom float64   // the greatest up rate and the least down rate
}

// solution is a fitted decision function.
type solution struct {
	expansion
	bias      float64
	converged bool
}

func (d *dual) solve(ctx context.Context) (solution, error) {
	pairs := &smo{budget: max(10_000_000, 100*len(d.variables))}
	if err := d.improve(ctx, pairs, tolerance); err != nil {
		return solution{}, err
	}
	return d.solution(), ctx.Err()
}

// improve goes on until no pair violates optimality by goal, or no steps are left.
func (d *dual) improve(ctx context.Context, pairs *smo, goal float64) (err error) {
	d.up, d.down = make([]float64, len(d.variables)), make([]float64, len(d.variables))
	var moved expansion
	for d.measure(); d.top-d.bottom >= goal || math.IsNaN(d.top-d.bottom); d.measure() {
		gap := d.top - d.bottom
		if !standard.Finite(gap) {
			return errOverflow
		}
		rising, falling := d.violators()
		if active := union(rising, falling); len(active) > activeLimit && len(active) < len(d.variables)/2 {
			moved, err = d.improveShrunk(ctx, pairs, active, max(goal, gap/roundGain))
		} else {
			moved, err = d.improveBySMO(ctx, pairs, d.choose(rising, falling, moved), max(goal, gap/roundGain))
		}
		if err != nil || len(moved.rows) == 0 {
			return err
		}
	}
	return nil
}

// part is the problem in the given variables, with the others held still.
func (d *dual) part(active []int) *dual {
	return &dual{
		kernel: d.kernel, epsilon: d.epsilon, x: d.x.Take(active),
		variables: stats.Gather(d.variables, active), residual: stats.Gather(d.residual, active),
	}
}

func (d *dual) improveShrunk(ctx context.Context, pairs *smo, active []int, goal float64) (expansion, error) {
	part := d.part(active)
	if err := part.improve(ctx, pairs, goal); err != nil {
		return expansion{}, err
	}
	return d.adopt(ctx, part, active)
}

func (d *dual) improveBySMO(ctx context.Context, pairs *smo, active []int, goal float64) (expansion, error) {
	part := d.part(active)
	pairs.improve(part, goal)
	return d.adopt(ctx, part, active)
}

// adopt takes a part's values, and gives the change in the decision function.
func (d *dual) adopt(ctx context.Context, part *dual, active []int) (change expansion, err error) {
	for i, row := range active {
		if step := part.variables[i].value - d.variables[row].value; step != 0 {
			change.rows, change.weights = append(change.rows, row), append(change.weights, step)
			d.variables[row] = part.variables[i]
		}
	}
	return change, change.addTo(ctx, d.residual, -1, d.kernel, d.x, d.x)
}

func (d *dual) measure() {
	d.top, d.bottom = math.Inf(-1), math.Inf(1)
	for i, v := range d.variables {
		up, down := v.slopes(d.epsilon)
		d.up[i], d.down[i] = d.residual[i]+up, d.residual[i]+down
		d.top, d.bottom = max(d.top, d.up[i]), min(d.bottom, d.down[i])
	}
}

// violators lists the variables that would gain by rising, or falling, against some other.
func (d *dual) violators() (rising, falling []int) {
	for i := range d.variables {
		if d.up[i] > d.bottom {
			rising = append(rising, i)
		}
		if d.down[i] < d.top {
			falling = append(falling, i)
		}
	}
	return rising, falling
}

// choose fills the working set: first with the free variables that last moved most, which damps
// zigzagging, and then with the worst violators on each side.
func (d *dual) choose(rising, falling []int, moved expansion) []int {
	if all := union(rising, falling); len(all) <= activeLimit {
		return all
	}
	var free []int
	for i, row := range moved.rows {
		if d.variables[row].free() {
			free = append(free, i)
		}
	}
	kept := stats.Gather(moved.rows, least(free, activeLimit/2, func(i int) float64 { return -math.Abs(moved.weights[i]) }))
	room := activeLimit - len(kept)
	return union(kept,
		least(rising, max(room/2, room-len(falling)), func(i int) float64 { return -d.up[i] }),
		least(falling, max(room/2, room-len(rising)), func(i int) float64 { return d.down[i] }))
}

func union(lists ...[]int) []int {
	all := slices.Concat(lists...)
	slices.Sort(all)
	return slices.Compact(all)
}

// least keeps the count rows with the least keys.
func least(rows []int, count int, key func(row int) float64) []int {
	if len(rows) <= count {
		return rows
	}
	keys := make([]float64, len(rows))
	for i, row := range rows {
		keys[i] = key(row)
	}
	cut := stats.Nth(keys, count-1)
	var kept, tied []int
	for _, row := range rows {
		if k := key(row); k < cut {
			kept = append(kept, row)
		} else if k == cut && len(tied) < count {
			tied = append(tied, row)
		}
	}
	return append(kept, tied[:count-len(kept)]...)
}

// solution takes the bias from the free variables, whose rates equal it at the optimum, or else
// from the middle of the range that the others allow.
func (d *dual) solution() solution {
	d.measure()
	s := solution{converged: d.top-d.bottom < tolerance}
	var free []float64
	for i, v := range d.variables {
		if v.value != 0 {
			s.rows, s.weights = append(s.rows, i), append(s.weights, v.value)
		}
		if v.free() {
			free = append(free, d.up[i])
		}
	}
	if s.bias = (d.top + d.bottom) / 2; len(free) > 0 {
		s.bias = stats.Mean(free)
	}
	return s
}
