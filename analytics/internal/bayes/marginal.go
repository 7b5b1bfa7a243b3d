package bayes

import (
	"context"
	"math"
)

// Marginal is the likelihood of Σ when each group's log-likelihood is quadratic in its coefficients,
// with those integrated out:
//
//	Σ_j −½·log|Σ| − ½·log|Σ⁻¹ + H_j| + ½·r_j'(Σ⁻¹ + H_j)⁻¹r_j,
//
// where H_j and r_j are a group's curvature and gradient at its centre. It is evaluated many times
// a step, so each element is held for all groups together and elimination runs down long slices.
type Marginal struct {
	size int
	// given is the lower triangle of H, then r as one more row. work is a copy to eliminate in.
	given, work [][]float64
	inverses    []float64
}

func triangle(row, column int) int { return row*(row+1)/2 + column }

// NewMarginal makes room for groups with this many coefficients each.
func NewMarginal(size, groups int) *Marginal {
	m := &Marginal{size: size, inverses: make([]float64, groups)}
	for range triangle(size, size) {
		m.given = append(m.given, make([]float64, groups))
		m.work = append(m.work, make([]float64, groups))
	}
	return m
}

// SetGroup takes a group's gradient, and its curvature as scale times rows that lie stride apart.
func (m *Marginal) SetGroup(j int, gradient, curvature []float64, stride int, scale float64) {
	for a := range m.size {
		for b := range a + 1 {
			m.given[triangle(a, b)][j] = scale * curvature[a*stride+b]
		}
		m.given[triangle(m.size, a)][j] = gradient[a]
	}
}

// LogDensity is -Inf where Σ is singular, or if ctx ends.
func (m *Marginal) LogDensity(ctx context.Context, v *Covariance) float64 {
	for a := range m.size {
		for b := range a + 1 {
			prior, work := v.Precision[a*m.size+b], m.work[triangle(a, b)]
			for j, h := range m.given[triangle(a, b)] {
				work[j] = h + prior
			}
		}
		copy(m.work[triangle(m.size, a)], m.given[triangle(m.size, a)])
	}
	total := -float64(len(m.inverses)) * v.LogRoot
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
func (m *Marginal) pivot(p int) (sum float64) {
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
