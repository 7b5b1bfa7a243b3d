package network

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/vec"
)

const (
	memory = 40 // correction pairs from which curvature is estimated
	// A fit has settled once this many iterations together gain less than settledGain of the loss.
	settledSpan, settledGain = 10, 1e-6
)

// pair is a correction pair: the step s = x₊ − x and the change in the gradient y = ∇f₊ − ∇f.
type pair struct {
	s, y []float64
	sy   float64 // sᵀy, which is 1/ρ
}

// lbfgs is the limited-memory quasi-Newton method (Nocedal and Wright 2006, algorithm 7.5).
// gonum's makes a goroutine handshake for each evaluation, which costs as much as a small network.
type lbfgs struct {
	objective                     *objective
	x, gradient                   []float64
	loss                          float64
	next, nextGradient, direction []float64
	history                       []pair // the oldest first
}

// minimise improves weights in place, and reports whether they settled within the iterations.
func minimise(ctx context.Context, o *objective, weights []float64, iterations int) (settled bool, err error) {
	n := len(weights)
	m := &lbfgs{
		objective: o, x: weights, gradient: make([]float64, n),
		next: make([]float64, n), nextGradient: make([]float64, n), direction: make([]float64, n),
	}
	if m.loss, err = o.evaluate(ctx, m.x, m.gradient); err != nil {
		return false, err
	}
	earlier, negligible := m.loss, 1e-12*m.loss
	for i := 1; i <= iterations; i++ {
		m.setDirection()
		moved, err := m.lineSearch(ctx)
		switch {
		case err != nil:
			return false, err
		case !moved && len(m.history) == 0:
			return true, nil
		case !moved:
			m.history = nil // try once more, straight downhill
		case i%settledSpan == 0:
			if earlier-m.loss <= settledGain*m.loss+negligible {
				return true, nil
			}
			earlier = m.loss
		}
	}
	return false, nil
}

// setDirection computes p = −H∇f by the two-loop recursion (algorithm 7.4).
func (m *lbfgs) setDirection() {
	d := floats.ScaleTo(m.direction, -1, m.gradient)
	if len(m.history) == 0 {
		floats.Scale(1/math.Sqrt(vec.Dot(d, d)), d)
		return
	}
	var alpha [memory]float64
	for i, c := range slices.Backward(m.history) {
		alpha[i] = vec.Dot(c.s, d) / c.sy
		vec.Axpy(-alpha[i], c.y, d)
	}
	last := m.history[len(m.history)-1]
	floats.Scale(last.sy/vec.Dot(last.y, last.y), d)
	for i, c := range m.history {
		vec.Axpy(alpha[i]-vec.Dot(c.y, d)/c.sy, c.s, d)
	}
}

// lineSearch brackets a step that meets the weak Wolfe conditions, and takes it.
func (m *lbfgs) lineSearch(ctx context.Context) (moved bool, err error) {
	const (
		c1    = 1e-4 // sufficient decrease: f(x + αp) ≤ f(x) + c1·α·∇fᵀp
		c2    = 0.9  // curvature: ∇f(x + αp)ᵀp ≥ c2·∇fᵀp
		tries = 40
	)
	slope := vec.Dot(m.gradient, m.direction)
	short, long := 0.0, math.Inf(1)
	step := 1.0
	for try := 0; try < tries && slope < 0; try++ {
		floats.AddScaledTo(m.next, m.x, step, m.direction)
		loss, err := m.objective.evaluate(ctx, m.next, m.nextGradient)
		switch {
		case err != nil:
			return false, err
		case !(loss <= m.loss+c1*step*slope):
			long = step
		case vec.Dot(m.nextGradient, m.direction) < c2*slope:
			short = step
		default:
			m.accept(loss)
			return true, nil
		}
		if step = short + 0.4*(long-short); math.IsInf(long, 1) {
			step = 3 * short
		}
	}
	return false, nil
}

func (m *lbfgs) accept(loss float64) {
	var c pair
	if len(m.history) == memory {
		c, m.history = m.history[0], slices.Delete(m.history, 0, 1)
	} else {
		c = pair{s: make([]float64, len(m.x)), y: make([]float64, len(m.x))}
	}
	c.sy = vec.Dot(floats.SubTo(c.s, m.next, m.x), floats.SubTo(c.y, m.nextGradient, m.gradient))
	if c.sy > 0 {
		m.history = append(m.history, c)
	}
	copy(m.x, m.next)
	m.gradient, m.nextGradient, m.loss = m.nextGradient, m.gradient, loss
}
