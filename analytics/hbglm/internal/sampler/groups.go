package sampler

import (
	"context"
	"math/rand/v2"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
)

// factorise sets each group's precision, Σ⁻¹ + X'WX.
func (c *Chain) factorise(ctx context.Context, into *bayes.Conditionals) bool {
	size, n, prior := c.Varying, c.width(), c.covariance.Precision
	for j := range c.Groups {
		gram, scale := c.gram(j)
		factor := into.Of(j).Precision
		for a := range size {
			for b := range a + 1 {
				factor.Values[a*size+b] = prior[a*size+b] + scale*gram[a*n+b]
			}
		}
		if !factor.Factorise(ctx) {
			return false
		}
	}
	return true
}

// conditionalMeans writes each group's mean, given its precision.
func (c *Chain) conditionalMeans(means []float64, groups *bayes.Conditionals, gamma []float64) {
	size, centre := c.Varying, c.scratch[:c.Varying]
	for j := range c.Groups {
		mean := means[j*size:][:size]
		c.gradient(mean, centre, j, gamma)
		groups.Of(j).Precision.Solve(mean)
		bayes.Axpy(1, centre, mean)
	}
}

// centre writes θ'z.
func (p *Problem) centre(dst []float64, j int, gamma []float64) {
	clear(dst)
	for q, z := range p.Z[j] {
		bayes.Axpy(z, gamma[q*len(dst):][:len(dst)], dst)
	}
}

// gradient writes a group's centre, and the gradient of its quadratics with β there.
func (c *Chain) gradient(dst, centre []float64, j int, gamma []float64) {
	c.centre(centre, j, gamma)
	gram, scale := c.gram(j)
	n, alpha := c.width(), gamma[c.Upper*c.Varying:]
	response := gram[c.Varying*n:]
	for k := range dst {
		row := gram[k*n:][:n]
		dst[k] = scale * (response[k] - bayes.Dot(centre, row) - bayes.Dot(alpha, row[c.Varying:]))
	}
}

// updateGroups moves every group's β. They are independent, so each has a test of its own.
func (c *Chain) updateGroups(rng *rand.Rand) {
	size, beta := c.Varying, c.state.Beta
	if c.exact() {
		for j := range c.Groups {
			c.groups.Of(j).Draw(rng, beta[j*size:][:size])
		}
		return
	}
	ratios := c.trial.ratios
	for j := range c.Groups {
		ratios[j] = c.propose(rng, c.trial.beta[j*size:][:size], beta[j*size:][:size], c.groups.Of(j), c.region(j), c.state.GroupStepScales[j])
	}
	c.remainder(c.trial.remainders, c.state.Gamma, c.trial.beta)
	for j, remainder := range c.trial.remainders {
		accepted := bayes.Accept(rng, ratios[j]+remainder-c.remainders[j])
		if accepted {
			copy(beta[j*size:][:size], c.trial.beta[j*size:])
			c.remainders[j] = remainder
		}
		if c.tuning {
			c.state.GroupStepScales[j].Tune(accepted)
		}
	}
}
