package kernel

import "github.com/foldwise/foldwise/analytics/internal/vec"

// leastCurvature keeps the objective's second derivative along a pair positive, for equal rows and
// for the sigmoid kernel.
const leastCurvature = 1e-12

// takeSteps is sequential minimal optimisation on a kernel matrix that is held, with the second-order
// choice of pairs of Fan, Chen and Lin (2005). It goes on until no pair violates optimality by goal,
// or it is time to shrink again.
func (d *dual) takeSteps(goal float64) {
	k, diagonal := d.gram.values, make([]float64, len(d.residual))
	for i := range d.variables {
		diagonal[i] = k.Row(i)[i]
	}
	k.Cols = k.Stride
	for range min(d.steps, 100+len(d.variables)) {
		i := vec.ArgMaxSum(1, d.residual, d.up)
		top := d.residual[i] + d.up[i]
		violation := func(j int) float64 { return top - d.residual[j] - d.down[j] }
		j := vec.ArgMaxGain(top, d.residual, d.down, diagonal[i], diagonal, k.Row(i), leastCurvature)
		if !(violation(j) >= goal) {
			worst := vec.ArgMaxSum(-1, d.residual, d.down)
			if !(violation(worst) >= goal) {
				return
			}
			if !(violation(j) > 0) {
				j = worst
			}
		}
		d.step(i, j, violation(j)/max(leastCurvature, diagonal[i]+diagonal[j]-2*k.Row(i)[j]))
		d.steps--
	}
}

// step raises i and lowers j by the best amount, stopping at a bound or at the kink at zero.
func (d *dual) step(i, j int, best float64) {
	rising, falling := d.variables[i], d.variables[j]
	ceiling, floor := rising.high, falling.low
	if rising.value < 0 {
		ceiling = 0
	}
	if falling.value > 0 {
		floor = 0
	}
	headroom, legroom := ceiling-rising.value, falling.value-floor
	amount := min(best, headroom, legroom)
	if amount != headroom {
		ceiling = rising.value + amount
	}
	if amount != legroom {
		floor = falling.value - amount
	}
	d.set(i, ceiling)
	d.set(j, floor)
	vec.Axpy(-amount, d.gram.values.Row(i), d.residual)
	vec.Axpy(amount, d.gram.values.Row(j), d.residual)
}
