package sampler

import "math"

// centre is where the continued fractions of the two tails converge equally fast.
func (d Beta) centre() float64 { return (d.a + 1) / (d.a + d.b + 2) }

func (d Beta) cumulative(p point) float64 {
	if p.x <= d.centre() {
		return math.Exp(d.logBelow(p))
	}
	return -math.Expm1(d.logAbove(p))
}

func (d Beta) logBelow(p point) float64 {
	return d.logNorm + d.a*p.logX + d.b*p.logY - math.Log(d.a*fraction(d.a, d.b, p.x))
}

func (d Beta) logAbove(p point) float64 {
	return d.logNorm + d.a*p.logX + d.b*p.logY - math.Log(d.b*fraction(d.b, d.a, p.y))
}

// fraction is 1 + d₁/(1 + d₂/(1 + …)) in I_x(a, b) = xᵃ(1 − x)ᵇ / (a·B(a, b)·fraction), where
//
//	d₂ₘ = m(b − m)x / ((a + 2m − 1)(a + 2m)),   d₂ₘ₊₁ = −(a + m)(a + b + m)x / ((a + 2m)(a + 2m + 1))
//
// (Abramowitz and Stegun 26.5.8). gonum has the function itself, but not its logarithm, which is
// all that is left far out in a tail.
func fraction(a, b, x float64) float64 {
	const tolerance, mostTerms = 1e-13, 10_000
	// The last two convergents are top/bottom and value/1.
	top, bottom, value := 1.0, 1.0, 1-(a+b)*x/(a+1)
	for m := 1.0; m < mostTerms; m++ {
		n := a + 2*m
		even, odd := m*(b-m)*x/((n-1)*n), -(a+m)*(a+b+m)*x/(n*(n+1))
		top, bottom = value+even*top, 1+even*bottom
		before, scale := value, 1/(bottom+odd)
		value, top, bottom = (top+odd*value)*scale, top*scale, bottom*scale
		if math.Abs(value-before) <= tolerance*math.Abs(value) {
			break
		}
	}
	return value
}
