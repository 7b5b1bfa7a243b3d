package sampler

import (
	"context"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
)

// updatePopulation moves γ with β integrated out, and shifts each β with its conditional mean.
// Where bounds bind, that would nearly always break one; so with hold, the bounded coefficients
// are conditioned on and stay where they are.
func (c *Chain) updatePopulation(ctx context.Context, rng *rand.Rand, hold bool) {
	if c.Population() == 0 || !c.populationConditional(ctx, hold) {
		return
	}
	stepScale := &c.state.StepScales[0]
	if hold {
		stepScale = &c.state.StepScales[1]
	}
	gamma, means := c.trial.gamma, c.trial.groups.Means
	logRatio := c.propose(rng, gamma, c.state.Gamma, c.population, c.FixedRegion, *stepScale)
	c.conditionalMeans(means, c.groups, gamma)
	accepted := c.exact()
	if !accepted {
		c.shift(means, hold)
		accepted = c.test(rng, gamma, logRatio)
		if c.tuning {
			stepScale.Tune(accepted)
		}
	}
	if accepted {
		copy(c.state.Gamma, gamma)
		copy(c.groups.Means, means)
	}
}

// shift sets the trial's β to follow the groups' new means.
func (c *Chain) shift(means []float64, hold bool) {
	beta := c.trial.beta
	for i := range beta {
		beta[i] = means[i] - c.groups.Means[i]
	}
	for j := range c.Groups {
		if group, step := c.groups.Of(j), beta[j*c.Varying:][:c.Varying]; hold && len(c.region(j)) > 0 {
			c.constraints.Set(group, c.region(j))
			group.Precision.MulUpper(step)
			c.constraints.Project(step)
			group.Precision.SolveUpper(step)
		}
	}
	bayes.Axpy(1, c.state.Beta, beta)
}

// populationConditional sets the distribution of γ under the quadratics. It fails where rounding has
// left that without a variance, or if ctx ends.
func (c *Chain) populationConditional(ctx context.Context, hold bool) bool {
	precision, linear := c.population.Precision.Values, c.population.Mean
	clear(precision)
	clear(linear)
	copy(precision, c.Prior.Precision)
	copy(linear, c.Prior.Linear)
	if size := c.Varying; c.Prior.Conjugate {
		for i := range c.Upper * size {
			bayes.Axpy(1.0/thetaWidth, c.covariance.Precision[i%size*size:][:size], precision[i*len(linear)+i/size*size:])
		}
	}
	for j := range c.Groups {
		if !c.addGroup(ctx, precision, linear, j) {
			return false
		}
		if hold {
			c.addHeld(precision, linear, j)
		}
	}
	if !c.addFixed(ctx, precision) || !c.population.Precision.Factorise(ctx) {
		return false
	}
	c.population.Precision.Solve(linear)
	return true
}

// addGroup adds the Schur complement G − G[·,X]·V·G[X,·] of a group's Gram matrix, V = (LL')⁻¹
// being its conditional covariance. The rows of X are taken as Σ⁻¹·V·G[X,·], in which nothing
// cancels. The block of α with itself is left to [Chain.addFixed]. It fails if ctx ends.
func (c *Chain) addGroup(ctx context.Context, precision, linear []float64, j int) bool {
	const columnsPerLook = 64
	size, n, side, thetas := c.Varying, c.width(), len(linear), c.Upper*c.Varying
	gram, scale := c.gram(j)
	factor, response := c.groups.Of(j).Precision, gram[size*n:]
	solved, whitened, top := c.scratch[:size], c.scratch[size:][:size], c.scratch[2*size:][:(n+1)*size] // top goes column by column
	topOf := func(column int) {
		factor.SolveUpper(solved)
		for k := range size {
			top[column*size+k] = bayes.Dot(solved, c.covariance.Precision[k*size:])
		}
	}
	floats.ScaleTo(whitened, scale, response[:size])
	factor.SolveLower(whitened)
	copy(solved, whitened)
	topOf(n)
	for column := range n {
		if column%columnsPerLook == 0 && ctx.Err() != nil {
			return false
		}
		for k := range solved {
			solved[k] = scale * gram[k*n+column]
		}
		factor.SolveLower(solved)
		if f := column - size; f >= 0 {
			copy(c.absorbed[f][j*size:], solved)
			linear[thetas+f] += scale*response[column] - bayes.Dot(solved, whitened)
		}
		topOf(column)
	}
	for q, z := range c.Z[j] {
		bayes.Axpy(z, top[n*size:], linear[q*size:])
		for r, other := range c.Z[j][:q+1] {
			for k := range size {
				bayes.Axpy(z*other, top[k*size:][:size], precision[(q*size+k)*side+r*size:])
			}
		}
		for f := range c.Fixed {
			bayes.Axpy(z, top[(size+f)*size:][:size], precision[(thetas+f)*side+q*size:])
		}
	}
	return true
}

// addFixed adds the block of α with itself for all groups at once: F'WF, less what their own
// coefficients absorb of it. It fails if ctx ends.
func (c *Chain) addFixed(ctx context.Context, precision []float64) bool {
	if c.Fixed == 0 {
		return true
	}
	block, err := linalg.NewDesign(c.Groups*c.Varying, c.absorbed).Gram(ctx, c.minusOnes)
	if err != nil || c.addFixedGram(ctx, block) != nil {
		return false
	}
	side, thetas := c.Population(), c.Upper*c.Varying
	for f := range c.Fixed {
		bayes.Axpy(1, block.Row(f)[:f+1], precision[(thetas+f)*side+thetas:])
	}
	return true
}

// addHeld adds the density of a group's bounded coefficients. Along each constrained axis their
// whitened residual is standard normal, and falls by h·Δγ.
func (c *Chain) addHeld(precision, linear []float64, j int) {
	size, n, group := c.Varying, c.width(), c.groups.Of(j)
	gram, scale := c.gram(j)
	u, direction, h := c.scratch[:size], c.scratch[size:][:size], c.scratch[2*size:][:len(linear)]
	group.Whiten(u, c.state.Beta[j*size:])
	c.constraints.Set(group, c.region(j))
	for _, axis := range c.constraints.Axes {
		copy(direction, axis)
		group.Precision.SolveUpper(direction)
		for q, z := range c.Z[j] {
			for k := range size {
				h[q*size+k] = z * bayes.Dot(direction, c.covariance.Precision[k*size:])
			}
		}
		clear(h[c.Upper*size:])
		for k, d := range direction {
			bayes.Axpy(-scale*d, gram[k*n:][size:n], h[c.Upper*size:])
		}
		bayes.Axpy(bayes.Dot(h, c.state.Gamma)+bayes.Dot(axis, u), h, linear)
		for a := range h {
			bayes.Axpy(h[a], h[:a+1], precision[a*len(h):])
		}
	}
}
