package bayes

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// ChiSquared draws from χ² with the given degrees of freedom.
func ChiSquared(rng *rand.Rand, freedom float64) float64 {
	return distuv.Gamma{Alpha: freedom / 2, Beta: 0.5, Src: rng}.Rand()
}

// TruncatedNormal draws a standard normal between two limits: by inversion, or far out in a tail
// by rejection from an exponential (Robert 1995).
func TruncatedNormal(rng *rand.Rand, low, high float64) float64 {
	if -low > high {
		return -TruncatedNormal(rng, -high, -low)
	}
	if low > 5 && low <= math.MaxFloat64 {
		mass := -math.Expm1(-low * (high - low))
		for {
			if excess := -math.Log1p(-mass*rng.Float64()) / low; !(rng.ExpFloat64() < excess*excess/2) {
				return low + excess
			}
		}
	}
	beyondLow, beyondHigh := math.Erfc(low/math.Sqrt2)/2, math.Erfc(high/math.Sqrt2)/2
	p := beyondLow - rng.Float64()*(beyondLow-beyondHigh)
	return min(max(-mathext.NormalQuantile(p), low), high)
}

// Slice takes a reversible slice-sampling step from x, whose log density is given, within a window
// placed at random (Neal 2003, without stepping out). It gives the new point and its log density.
func Slice(rng *rand.Rand, x, present, width float64, logDensity func(float64) float64) (next, there float64) {
	level := present - rng.ExpFloat64()
	left := x - width*rng.Float64()
	right := left + width
	for range 60 {
		next = left + (right-left)*rng.Float64()
		if there = logDensity(next); there > level {
			return next, there
		}
		if next < x {
			left = next
		} else {
			right = next
		}
	}
	return x, present
}
