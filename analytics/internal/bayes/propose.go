package bayes

import (
	"math"
	"math/rand/v2"
)

// Normal is a normal distribution that approximates a target.
type Normal struct {
	Mean      []float64
	Precision Factor
}

// Whiten writes u = L'(x − mean).
func (n Normal) Whiten(u, x []float64) {
	for i, m := range n.Mean {
		u[i] = x[i] - m
	}
	n.Precision.MulUpper(u)
}

// Unwhiten undoes Whiten, in place.
func (n Normal) Unwhiten(u []float64) {
	n.Precision.SolveUpper(u)
	Axpy(1, n.Mean, u)
}

// Draw writes an independent draw.
func (n Normal) Draw(rng *rand.Rand, x []float64) {
	for i := range n.Mean {
		x[i] = rng.NormFloat64()
	}
	n.Unwhiten(x)
}

// Propose writes a step from x that is reversible for the Student t with n's centre and scale,
// whose tails keep a chain from sticking where the target's are heavier than the normal's. It is
// the preconditioned Crank-Nicolson step u' = √(1 − s²)·u + s·σ·ξ, with σ drawn from the t's
// scale mixture given u (Grumitt et al. 2024). With s = 1 it is an independent draw.
//
// It gives log t(x) − log t(next), and log n(next) − log n(x).
func (n Normal) Propose(rng *rand.Rand, next, x []float64, stepScale StepScale) (reverse, normal float64) {
	next = next[:len(n.Mean)]
	size, s := float64(len(next)), stepScale.length()
	df := 8 + 2*size
	n.Whiten(next, x)
	before := Dot(next, next)
	shape, rate := df, df
	if s < 1 {
		shape, rate = df+size, df+before
	}
	keep, noise := math.Sqrt(1-s*s), s*math.Sqrt(rate/ChiSquared(rng, shape))
	for i, u := range next {
		next[i] = keep*u + noise*rng.NormFloat64()
	}
	after := Dot(next, next)
	n.Unwhiten(next)
	return (df + size) / 2 * math.Log((df+after)/(df+before)), (before - after) / 2
}

// StepScale is minus the logarithm of the step length s. At zero or below, proposals are independent
// of the present point.
type StepScale float64

func (s StepScale) length() float64 {
	if s <= 0 {
		return 1
	}
	return math.Exp(-float64(s))
}

// Tune moves the scale towards the longest step at which a quarter of proposals are accepted.
func (s *StepScale) Tune(accepted bool) {
	const target, rate = 0.25, 0.1
	*s += rate * target
	if accepted {
		*s -= rate
	}
	*s = min(max(*s, -1), 12)
}

// Accept is the Metropolis test. A ratio that is NaN fails.
func Accept(rng *rand.Rand, logRatio float64) bool {
	return logRatio >= 0 || rng.ExpFloat64() > -logRatio
}
