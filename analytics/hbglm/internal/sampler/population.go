package sampler

import (
	"math/rand/v2"

	"github.com/foldwise/foldwise/analytics/internal/move"
)

// movePopulation moves γ with β integrated out, and shifts each β with its conditional mean.
// Where bounds bind, that would nearly always break one; so with hold, the bounded coefficients
// are conditioned on and stay where they are.
func (c *Chain) movePopulation(rng *rand.Rand, hold bool) {
	if c.Population() == 0 || !c.findPopulation(hold) {
		return
	}
	stride := &c.state.Strides[0]
	if hold {
		stride = &c.state.Strides[1]
	}
	gamma, means := c.trial.gamma, c.trial.groups.means
	logRatio := c.propose(rng, gamma, c.state.Gamma, c.population, c.FixedRegion, *stride)
	c.locate(means, c.groups, gamma)
	accepted := c.exact()
	if !accepted {
		c.shift(means, hold)
		accepted = c.test(rng, gamma, logRatio)
		if c.tuning {
			stride.Tune(accepted)
		}
	}
	if accepted {
		copy(c.state.Gamma, gamma)
		copy(c.groups.means, means)
	}
}

// shift sets the trial's β to follow the groups' new means.
func (c *Chain) shift(means []float64, hold bool) {
	beta := c.trial.beta
	for i := range beta {
		beta[i] = means[i] - c.groups.means[i]
	}
	for j := range c.Groups {
		if group, step := c.groups.of(j), beta[j*c.Varying:][:c.Varying]; hold && len(c.region(j)) > 0 {
			c.fence.Set(group, c.region(j))
			group.Precision.MulUpper(step)
			c.fence.Project(step)
			group.Precision.SolveUpper(step)
		}
	}
	move.Axpy(1, c.state.Beta, beta)
}

// findPopulation sets the distribution of γ under the quadratics. It fails where rounding has
// left that without a variance.
func (c *Chain) findPopulation(hold bool) bool {
	precision, linear := c.population.Precision.Values, c.population.Mean
	clear(precision)
	clear(linear)
	copy(precision, c.Prior.Precision)
	copy(linear, c.Prior.Linear)
	if size := c.Varying; c.Prior.Conjugate {
		for i := range c.Upper * size {
			move.Axpy(1.0/thetaWidth, c.covariance.precision[i%size*size:][:size], precision[i*len(linear)+i/size*size:])
		}
	}
	for j := range c.Groups {
		c.addGroup(precision, linear, j)
		if hold {
			c.addHeld(precision, linear, j)
		}
	}
	if !c.population.Precision.Factorise() {
		return false
	}
	c.population.Precision.Solve(linear)
	return true
}

// addGroup adds the Schur complement G − G[·,X]·V·G[X,·] of a group's Gram matrix, V being its
// conditional covariance. The rows of X are taken as Σ⁻¹·V·G[X,·], in which nothing cancels.
func (c *Chain) addGroup(precision, linear []float64, j int) {
	size, n, width, thetas := c.Varying, c.stride(), len(linear), c.Upper*c.Varying
	gram, scale := c.gram(j)
	factor := c.groups.of(j).Precision
	solved, top := c.scratch[:n*size], c.scratch[n*size:][:n*size] // column by column
	for column := range n {
		t := solved[column*size:][:size]
		for k := range t {
			t[k] = scale * gram[column*n+k]
		}
		factor.Solve(t)
		for k := range t {
			top[column*size+k] = move.Dot(t, c.covariance.precision[k*size:])
		}
	}
	for q, z := range c.Z[j] {
		move.Axpy(z, top[(n-1)*size:], linear[q*size:])
		for r, other := range c.Z[j][:q+1] {
			for k := range size {
				move.Axpy(z*other, top[k*size:][:size], precision[(q*size+k)*width+r*size:])
			}
		}
		for f := range c.Fixed {
			move.Axpy(z, top[(size+f)*size:][:size], precision[(thetas+f)*width+q*size:])
		}
	}
	for f := range c.Fixed {
		row, into := gram[(size+f)*n:][:n], precision[(thetas+f)*width+thetas:][:f+1]
		for g := range into {
			into[g] += scale * (row[size+g] - move.Dot(row[:size], solved[(size+g)*size:]))
		}
		linear[thetas+f] += scale * (row[n-1] - move.Dot(row[:size], solved[(n-1)*size:]))
	}
}

// addHeld adds the density of a group's bounded coefficients. Along each axis of the fence their
// whitened residual is standard normal, and falls by h·Δγ.
func (c *Chain) addHeld(precision, linear []float64, j int) {
	size, n, group := c.Varying, c.stride(), c.groups.of(j)
	gram, scale := c.gram(j)
	u, direction, h := c.scratch[:size], c.scratch[size:][:size], c.scratch[2*size:][:len(linear)]
	group.Whiten(u, c.state.Beta[j*size:])
	c.fence.Set(group, c.region(j))
	for _, axis := range c.fence.Axes {
		copy(direction, axis)
		group.Precision.SolveUpper(direction)
		for q, z := range c.Z[j] {
			for k := range size {
				h[q*size+k] = z * move.Dot(direction, c.covariance.precision[k*size:])
			}
		}
		for f := range c.Fixed {
			h[c.Upper*size+f] = -scale * move.Dot(direction, gram[(size+f)*n:])
		}
		move.Axpy(move.Dot(h, c.state.Gamma)+move.Dot(axis, u), h, linear)
		for a := range h {
			move.Axpy(h[a], h[:a+1], precision[a*len(h):])
		}
	}
}
