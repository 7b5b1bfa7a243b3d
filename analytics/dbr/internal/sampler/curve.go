package sampler

import (
	"math"
	"slices"
)

// Curve is a cell's log probability as a function of η over a range, as a Chebyshev series. It costs
// a twentieth of the probability itself, which pays where many cases share a cell and a precision.
type Curve struct {
	middle, scale float64
	coefficients  []float64
}

const (
	leastDegree, mostDegree = 16, 64
	// LeastShared is the number of cases from which a curve is cheaper than taking each by itself.
	LeastShared = 4 * leastDegree
	// tolerance bounds the last coefficients, and so roughly the error in a log probability.
	tolerance = 1e-7
)

// cosines has cos(πk/mostDegree) over a whole turn.
var cosines = func() (c [2 * mostDegree]float64) {
	for k := range c {
		c[k] = math.Cos(math.Pi * float64(k) / mostDegree)
	}
	return c
}()

// NewCurve interpolates at Chebyshev points, doubling them until the series has converged
// (Trefethen 2013). It fails if that would cost over half as much as the given number of cases.
func NewCurve(cell *Cell, precision Precision, low, high float64, cases int) (c Curve, ok bool) {
	half := max((high-low)/2, 1e-3)
	c = Curve{middle: (low + high) / 2, scale: 1 / half}
	var values [mostDegree + 1]float64
	for degree := leastDegree; degree <= min(mostDegree, cases/2); degree *= 2 {
		stride := mostDegree / degree
		for k := 0; k <= degree; k++ {
			if degree == leastDegree || k%2 == 1 {
				values[k*stride] = cell.LogProbability(precision.At(c.middle + half*cosines[k*stride]))
			}
		}
		c.coefficients = make([]float64, degree+1)
		for j := range c.coefficients {
			sum := (values[0] + values[mostDegree]*cosines[j*mostDegree%len(cosines)]) / 2
			for k := stride; k < mostDegree; k += stride {
				sum += values[k] * cosines[j*k%len(cosines)]
			}
			c.coefficients[j] = 2 * sum / float64(degree)
		}
		c.coefficients[0] /= 2
		c.coefficients[degree] /= 2
		if !slices.ContainsFunc(c.coefficients[degree-2:], func(x float64) bool { return !(math.Abs(x) < tolerance) }) {
			for degree > 0 && math.Abs(c.coefficients[degree]) < tolerance/10 {
				degree--
			}
			c.coefficients = c.coefficients[:degree+1]
			return c, true
		}
	}
	return Curve{}, false
}

// At sums the series by Clenshaw's recurrence. It fails outside the range, and for the zero Curve.
func (c *Curve) At(eta float64) (logProbability float64, ok bool) {
	t := (eta - c.middle) * c.scale
	if len(c.coefficients) == 0 || !(math.Abs(t) <= 1+1e-9) {
		return 0, false
	}
	var b, before float64
	for j := len(c.coefficients) - 1; j > 0; j-- {
		b, before = c.coefficients[j]-before+2*t*b, b
	}
	return c.coefficients[0] - before + t*b, true
}

// each is [Curve.At] for cases inside the range. It takes four at a time, whose recurrences overlap.
func (c *Curve) each(dst, eta []float64, cases []int) {
	for ; len(cases) >= 4; cases = cases[4:] {
		var t [4]float64
		for i := range t {
			t[i] = 2 * (eta[cases[i]] - c.middle) * c.scale
		}
		var a0, a1, a2, a3, b0, b1, b2, b3 float64
		for j := len(c.coefficients) - 1; j > 0; j-- {
			k := c.coefficients[j]
			a0, b0 = k-b0+t[0]*a0, a0
			a1, b1 = k-b1+t[1]*a1, a1
			a2, b2 = k-b2+t[2]*a2, a2
			a3, b3 = k-b3+t[3]*a3, a3
		}
		k := c.coefficients[0]
		dst[cases[0]], dst[cases[1]] = k-b0+t[0]*a0/2, k-b1+t[1]*a1/2
		dst[cases[2]], dst[cases[3]] = k-b2+t[2]*a2/2, k-b3+t[3]*a3/2
	}
	for _, i := range cases {
		dst[i], _ = c.At(eta[i])
	}
}
