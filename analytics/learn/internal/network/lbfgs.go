package network

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/vec"
)

const (
	remembered = 40 // steps from which curvature is estimated
	// A fit has settled once this many iterations together gain less than settledGain of the loss.
	settledSpan, settledGain = 10, 1e-6
)

// change is one step, and what it did to the gradient.
type change struct {
	step, turn []float64
	product    float64 // step·turn
}

// lbfgs is the limited-memory quasi-Newton method (Nocedal and Wright 2006, algorithm 7.5).
// gonum's makes a goroutine handshake for each evaluation, which costs as much as a small network.
type lbfgs struct {
	objective                     *objective
	at, gradient                  []float64
	loss                          float64
	next, nextGradient, direction []float64
	history                       []change // the oldest first
}

// minimise improves weights in place, and reports whether they settled within the iterations.
func minimise(ctx context.Context, o *objective, weights []float64, iterations int) (settled bool, err error) {
	n := len(weights)
	m := &lbfgs{
		objective: o, at: weights, gradient: make([]float64, n),
		next: make([]float64, n), nextGradient: make([]float64, n), direction: make([]float64, n),
	}
	if m.loss, err = o.evaluate(ctx, m.at, m.gradient); err != nil {
		return false, err
	}
	earlier, negligible := m.loss, 1e-12*m.loss
	for i := 1; i <= iterations; i++ {
		m.aim()
		moved, err := m.search(ctx)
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

// aim sets the direction by the two-loop recursion.
func (m *lbfgs) aim() {
	d := floats.ScaleTo(m.direction, -1, m.gradient)
	if len(m.history) == 0 {
		floats.Scale(1/math.Sqrt(vec.Dot(d, d)), d)
		return
	}
	var shares [remembered]float64
	for i, c := range slices.Backward(m.history) {
		shares[i] = vec.Dot(c.step, d) / c.product
		vec.Axpy(-shares[i], c.turn, d)
	}
	last := m.history[len(m.history)-1]
	floats.Scale(last.product/vec.Dot(last.turn, last.turn), d)
	for i, c := range m.history {
		vec.Axpy(shares[i]-vec.Dot(c.turn, d)/c.product, c.step, d)
	}
}

// search brackets a step that meets the weak Wolfe conditions, and takes it.
func (m *lbfgs) search(ctx context.Context) (moved bool, err error) {
	const enoughFall, enoughTurn, tries = 1e-4, 0.9, 40
	slope := vec.Dot(m.gradient, m.direction)
	short, long, step := 0.0, math.Inf(1), 1.0
	for try := 0; try < tries && slope < 0; try++ {
		floats.AddScaledTo(m.next, m.at, step, m.direction)
		loss, err := m.objective.evaluate(ctx, m.next, m.nextGradient)
		switch {
		case err != nil:
			return false, err
		case !(loss <= m.loss+enoughFall*step*slope):
			long = step
		case vec.Dot(m.nextGradient, m.direction) < enoughTurn*slope:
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
	var c change
	if len(m.history) == remembered {
		c, m.history = m.history[0], slices.Delete(m.history, 0, 1)
	} else {
		c = change{step: make([]float64, len(m.at)), turn: make([]float64, len(m.at))}
	}
	c.product = vec.Dot(floats.SubTo(c.step, m.next, m.at), floats.SubTo(c.turn, m.nextGradient, m.gradient))
	if c.product > 0 {
		m.history = append(m.history, c)
	}
	copy(m.at, m.next)
	m.gradient, m.nextGradient, m.loss = m.nextGradient, m.gradient, loss
}
