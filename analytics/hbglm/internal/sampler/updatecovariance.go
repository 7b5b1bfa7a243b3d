package sampler

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
)

// slicesPerStep bounds the coordinates of Σ that move in one step, as each costs a factorisation
// for every group.
const slicesPerStep = 10

// updateCovariance moves Σ with β integrated out, and carries each β to the same whitened residual under
// the new Σ. It leaves the groups' conditionals up to date, or fails.
func (c *Chain) updateCovariance(ctx context.Context, rng *rand.Rand) bool {
	if c.Upper == 0 {
		return c.condition(ctx, c.groups)
	}
	if !c.exact() && !c.condition(ctx, c.groups) {
		return false
	}
	coordinates := c.trial.coordinates
	chosen := c.sliceCovariance(ctx, rng, coordinates)
	accepted := c.condition(ctx, c.trial.groups)
	if accepted && !c.exact() {
		for j := range c.Groups {
			beta := c.trial.beta[j*c.Varying:][:c.Varying]
			c.groups.Of(j).Whiten(beta, c.state.Beta[j*c.Varying:])
			c.trial.groups.Of(j).Unwhiten(beta)
		}
		accepted = c.test(rng, c.state.Gamma, 0)
	}
	if !accepted {
		copy(coordinates, c.state.Covariance)
	}
	if c.tuning {
		for _, i := range chosen {
			bayes.TuneWidth(&c.state.Widths[i], coordinates[i]-c.state.Covariance[i])
		}
	}
	c.setCovariance(ctx, coordinates)
	if accepted {
		c.groups, c.trial.groups = c.trial.groups, c.groups
	}
	return accepted || !c.exact() || c.condition(ctx, c.groups)
}

func (c *Chain) condition(ctx context.Context, groups *bayes.Conditionals) bool {
	if !c.factorise(ctx, groups) {
		return false
	}
	c.conditionalMeans(groups.Means, groups, c.state.Gamma)
	return true
}

func (c *Chain) setCovariance(ctx context.Context, coordinates []float64) {
	copy(c.state.Covariance, coordinates)
	c.covariance.Set(ctx, coordinates)
}

// sliceCovariance writes new coordinates, sets the covariance to them, and says which it moved. A
// random order makes the whole scan reversible, as a proposal must be.
func (c *Chain) sliceCovariance(ctx context.Context, rng *rand.Rand, coordinates []float64) (chosen []int) {
	copy(coordinates, c.state.Covariance)
	c.setMarginal()
	logDensity := func() float64 {
		if ctx.Err() != nil {
			return math.Inf(-1)
		}
		c.covariance.Set(ctx, coordinates)
		return c.marginal.LogDensity(ctx, c.covariance) + c.logPrior() + c.covariance.LogJacobian
	}
	present := logDensity()
	chosen = rng.Perm(len(coordinates))[:min(len(coordinates), slicesPerStep)]
	for _, i := range chosen {
		coordinates[i], present = bayes.Slice(rng, coordinates[i], present, c.state.Widths[i], func(x float64) float64 {
			coordinates[i] = x
			return logDensity()
		})
	}
	c.covariance.Set(ctx, coordinates)
	return chosen
}

// updateCovarianceGivenGroups draws Σ from an inverse Wishart on the groups' deviations: the conditional
// itself under the conjugate prior, and a proposal under the weak one.
func (c *Chain) updateCovarianceGivenGroups(ctx context.Context, rng *rand.Rand) {
	size, df := c.Varying, c.Groups-1
	if c.Prior.Conjugate {
		df = c.Groups + c.Upper + size + extraDF
	}
	if c.Upper == 0 || df < size {
		return
	}
	scatter, coordinates := c.scatter(), c.trial.coordinates
	if !scatter.Factorise(ctx) || !bayes.CovarianceCoordinates(ctx, coordinates, inverseWishart(rng, scatter, df)) {
		return
	}
	excess := func() float64 { return c.logPrior() + float64(size)*c.covariance.LogRoot }
	before := excess()
	c.covariance.Set(ctx, coordinates)
	if !c.Prior.Conjugate && !bayes.Accept(rng, excess()-before) {
		coordinates = c.state.Covariance
	}
	c.setCovariance(ctx, coordinates)
}

func (c *Chain) scatter() bayes.Factor {
	size := c.Varying
	out, deviation := bayes.NewFactor(size), c.scratch[:size]
	add := func(weight float64, x []float64) {
		for a := range size {
			bayes.Axpy(weight*x[a], x[:a+1], out.Values[a*size:])
		}
	}
	for j := range c.Groups {
		c.centre(deviation, j, c.state.Gamma)
		bayes.Axpy(-1, c.state.Beta[j*size:][:size], deviation)
		add(1, deviation)
	}
	if c.Prior.Conjugate {
		for k := range size {
			out.Values[k*size+k] += float64(size + extraDF)
		}
		for q := range c.Upper {
			add(1.0/thetaWidth, c.state.Gamma[q*size:])
		}
	}
	return out
}

// inverseWishart is L(BB')⁻¹L', with B from Bartlett's decomposition. It is not yet factorised.
func inverseWishart(rng *rand.Rand, scale bayes.Factor, df int) bayes.Factor {
	size := scale.Size
	bartlett, rows, out := bayes.NewFactor(size), make([]float64, size*size), bayes.NewFactor(size)
	for a := range size {
		for b := range a {
			bartlett.Values[a*size+b] = rng.NormFloat64()
		}
		bartlett.Values[a*size+a] = math.Sqrt(bayes.ChiSquared(rng, float64(df-a)))
	}
	for a := range size {
		row := rows[a*size:][:size]
		copy(row, scale.Values[a*size:][:a+1])
		bartlett.SolveLower(row)
		for b := range a + 1 {
			out.Values[a*size+b] = bayes.Dot(row, rows[b*size:])
		}
	}
	return out
}

// logPrior is the density of the chain's Σ, with that of θ given it.
func (c *Chain) logPrior() float64 {
	v, size := c.covariance, c.Varying
	if !c.Prior.Conjugate {
		return v.WeakLogPrior(c.Prior.Scale)
	}
	trace := 0.0
	for k := range size {
		row := v.Precision[k*size:][:size]
		trace += float64(size+extraDF) * row[k]
		for q := range c.Upper {
			theta := c.state.Gamma[q*size:]
			trace += theta[k] * bayes.Dot(row, theta) / thetaWidth
		}
	}
	return -float64(2*size+extraDF+c.Upper+1)*v.LogRoot - trace/2
}

func (c *Chain) setMarginal() {
	gradient, centre := c.scratch[:c.Varying], c.scratch[c.Varying:][:c.Varying]
	for j := range c.Groups {
		gram, scale := c.gram(j)
		c.gradient(gradient, centre, j, c.state.Gamma)
		c.marginal.SetGroup(j, gradient, gram, c.width(), scale)
	}
}
