package bayes

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// ChiSquared draws from χ² with the given degrees of freedom.
func ChiSquared(rng *rand.Rand, df float64) float64 {
	return distuv.Gamma{Alpha: df / 2, Beta: 0.5, Src: rng}.Rand()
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
