package stats

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"
)

// gonum has no truncated normal, and inverting its normal distribution function loses every digit a
// few standard deviations out, where Φ(high) − Φ(low) cancels.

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

// NormalAbove is [TruncatedNormal] without an upper limit, where rejection alone will do and is
// faster than inversion. In the tail it proposes from an exponential (Robert 1995).
func NormalAbove(random *rand.Rand, bound float64) float64 {
	for bound < 0 {
		if x := random.NormFloat64(); x > bound {
			return x
		}
	}
	rate := (bound + math.Sqrt(bound*bound+4)) / 2
	for {
		if x := bound + random.ExpFloat64()/rate; 2*random.ExpFloat64() > (x-rate)*(x-rate) {
			return x
		}
	}
}
