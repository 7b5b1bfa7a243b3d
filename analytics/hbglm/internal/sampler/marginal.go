package sampler

import (
	"context"
	"math"
)

// marginal is the likelihood of Σ under the quadratics, with β integrated out:
//
//	Σ_j −½·log|Σ| − ½·log|Σ⁻¹ + H_j| + ½·r_j'(Σ⁻¹ + H_j)⁻¹r_j,
//
// where H_j and r_j are a group's curvature and gradient at its centre. It is evaluated many times
// a step, so each element is held for all groups together and elimination runs down long slices.
type marginal struct {
	size int
	// given is the lower triangle of H, then r as one more row. work is a copy to eliminate in.
	given, work [][]float64
	inverses    []float64
}

func triangle(row, column int) int { return row*(row+1)/2 + column }

func newMarginal(s Shape) *marginal {
	m := &marginal{size: s.Varying, inverses: make([]float64, s.Groups)}
	for range triangle(s.Varying, s.Varying) {
		m.given, m.work = append(m.given, make([]float64, s.Groups)), append(m.work, make([]float64, s.Groups))
	}
	return m
}

func (m *marginal) set(c *Chain) {
	gradient, centre, n := c.scratch[:m.size], c.scratch[m.size:][:m.size], c.width()
	for j := range c.Groups {
		gram, scale := c.gram(j)
		c.gradient(gradient, centre, j, c.state.Gamma)
		for a := range m.size {
			for b := range a + 1 {
				m.given[triangle(a, b)][j] = scale * gram[a*n+b]
			}
			m.given[triangle(m.size, a)][j] = gradient[a]
		}
	}
}

func (m *marginal) logDensity(ctx context.Context, v *covariance) float64 {
	for a := range m.size {
		for b := range a + 1 {
			prior, work := v.precision[a*m.size+b], m.work[triangle(a, b)]
			for j, h := range m.given[triangle(a, b)] {
				work[j] = h + prior
			}
		}
		copy(m.work[triangle(m.size, a)], m.given[triangle(m.size, a)])
	}
	total := -float64(len(m.inverses)) * v.logRoot
	for p := range m.size {
		if ctx.Err() != nil {
			return math.Inf(-1)
		}
		total += m.pivot(p) / 2
		for a := p + 1; a <= m.size; a++ {
			for b := p + 1; b <= min(a, m.size-1); b++ {
				left, right, into := m.work[triangle(a, p)], m.work[triangle(b, p)], m.work[triangle(a, b)]
				for j, inverse := range m.inverses {
					into[j] -= left[j] * right[j] * inverse
				}
			}
		}
	}
	return total
}

// pivot inverts each group's pivot d, and gives Σ r²/d − log d.
func (m *marginal) pivot(p int) (sum float64) {
	gradients, product := m.work[triangle(m.size, p)], 1.0
	for j, d := range m.work[triangle(p, p)] {
		if !(d > 0) {
			return math.Inf(-1)
		}
		m.inverses[j] = 1 / d
		sum += gradients[j] * gradients[j] * m.inverses[j]
		if product *= d; product > 1e100 || product < 1e-100 {
			sum, product = sum-math.Log(product), 1
		}
	}
	return sum - math.Log(product)
}
