package sampler

import "math"

const (
	firstDispersion = 0.3
	// leastDispersion keeps log Γ(1/d) from losing its digits. It is as good as Poisson.
	leastDispersion = 1e-8
)

// Counts is the likelihood of a binomial, Poisson or negative binomial outcome. The last has one
// parameter of its own, the logarithm of its dispersion d. Its prior makes √d exponential with mean
// 1, so that a Poisson outcome is plausible. It implements mixed.Likelihood.
type Counts struct {
	Family             Family
	Y, Trials, Weights []float64

	dispersion float64
	// small has the dispersion's term for the commonest counts.
	small [64]float64
}

// Start gives the likelihood's own parameters to start from.
func (c *Counts) Start() []float64 {
	if c.Family != NegativeBinomial {
		return nil
	}
	return []float64{math.Log(firstDispersion)}
}

// Set takes the likelihood's own parameters, and gives their log prior.
func (c *Counts) Set(own []float64) float64 {
	if len(own) == 0 {
		return 0
	}
	c.dispersion = math.Exp(own[0])
	if !(c.dispersion > leastDispersion && c.dispersion < 1/leastDispersion) {
		return math.Inf(-1)
	}
	for y := range c.small {
		c.small[y] = dispersionTerm(float64(y), c.dispersion)
	}
	return own[0]/2 - math.Sqrt(c.dispersion)
}

// LogLik writes each row's weighted log-likelihood, up to a constant.
func (c *Counts) LogLik(dst, eta []float64) {
	c.Family.Exponentials(dst, eta)
	for i, y := range c.Y {
		value := c.Family.kernel(eta[i], dst[i], y, c.Trials[i], c.dispersion)
		switch {
		case c.Family != NegativeBinomial:
		case y < float64(len(c.small)):
			value += c.small[int(y)]
		default:
			value += dispersionTerm(y, c.dispersion)
		}
		dst[i] = c.Weights[i] * value
	}
}

// Derivatives writes each row's weighted score in η, and its curvature.
func (c *Counts) Derivatives(scores, curvatures, eta []float64) {
	for i, y := range c.Y {
		score, curvature := Outcome{Family: c.Family, Eta: eta[i], Trials: c.Trials[i], Variance: c.dispersion}.Derivatives(y)
		scores[i], curvatures[i] = c.Weights[i]*score, c.Weights[i]*curvature
	}
}
