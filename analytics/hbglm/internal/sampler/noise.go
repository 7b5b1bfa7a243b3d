package sampler

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// residuals lets a Gaussian model find sums of squares without a pass over the rows. They are
// expanded about a rough fit, so that an outcome far from zero loses no digits.
type residuals struct {
	alpha, beta []float64
	squares     []float64 // of each group
	products    []float64 // of each group's residuals with [X F]
	counts      []float64 // the weight of the rows behind each variance
}

func (p *Problem) newResiduals(gamma, beta []float64) *residuals {
	r := &residuals{alpha: slices.Clone(gamma[p.Upper*p.Varying:]), beta: slices.Clone(beta), counts: make([]float64, p.Noises)}
	e, columns := make([]float64, len(p.Y)), slices.Concat(p.X, p.F)
	p.predict(e, gamma, beta)
	floats.SubTo(e, p.Y, e)
	for j := range p.Groups {
		from, to := p.Starts[j], p.Starts[j+1]
		weights := p.Weights[from:to]
		r.counts[min(j, p.Noises-1)] += floats.Sum(weights)
		r.squares = append(r.squares, vec.WeightedDot(weights, e[from:to], e[from:to]))
		for _, column := range columns {
			r.products = append(r.products, vec.WeightedDot(weights, e[from:to], column[from:to]))
		}
	}
	return r
}

// sumSquares writes the residual sum of squares behind each variance.
func (c *Chain) sumSquares(dst []float64) {
	// perfectFit keeps a variance above zero, and above what rounding leaves of a sum.
	const perfectFit = 1e-12
	for v, count := range c.residuals.counts {
		dst[v] = perfectFit * count * c.Prior.Scale * c.Prior.Scale
	}
	if c.Fixed > 0 && c.grams.fixed == nil {
		c.addSquaresOfRows(dst)
	} else {
		c.addExpandedSquares(dst)
	}
}

func (c *Chain) addSquaresOfRows(dst []float64) {
	e := c.eta
	c.predict(e, c.state.Gamma, c.state.Beta)
	floats.Sub(e, c.Y)
	for v := range dst {
		from, to := c.rowsOfNoise(v)
		dst[v] += vec.WeightedDot(c.Weights[from:to], e[from:to], e[from:to])
	}
}

// addExpandedSquares uses |e − Cd|² = |e|² − 2d'C'e + d'C'Cd, with C = [X F] and d the step from the
// rough fit.
func (c *Chain) addExpandedSquares(dst []float64) {
	r, size, n := c.residuals, c.Varying, c.width()
	step := c.scratch[:n]
	own, fixed := step[:size], step[size:]
	floats.SubTo(fixed, c.state.Gamma[c.Upper*size:], r.alpha)
	sum := 0.0
	for j, squares := range r.squares {
		floats.SubTo(own, c.state.Beta[j*size:][:size], r.beta[j*size:][:size])
		sum += squares - 2*bayes.Dot(step, r.products[j*n:])
		gram := c.grams.of(c.Shape, j)
		for k, d := range own {
			sum += d * (bayes.Dot(own, gram[k*n:]) + 2*bayes.Dot(fixed, gram[k*n+size:]))
		}
		if c.Noises == 1 && j < c.Groups-1 {
			continue
		}
		v := min(j, c.Noises-1)
		for f, d := range fixed {
			row := c.grams.fixed[v].Row(f)
			sum += d * (2*bayes.Dot(fixed[:f], row) + d*row[f])
		}
		dst[v], sum = dst[v]+max(sum, 0), 0
	}
}

func (c *Chain) updateNoise(rng *rand.Rand) {
	if c.Family == NegativeBinomial {
		c.updateDispersion(rng)
	}
	if c.Family != Gaussian {
		return
	}
	squares, counts, tau := c.trial.ratios[:c.Noises], c.residuals.counts, c.state.Tau
	c.sumSquares(squares)
	switch {
	case c.Prior.Conjugate:
		for v := range tau {
			tau[v] = (squares[v] + extraDF*c.Prior.Variances[v]) / bayes.ChiSquared(rng, counts[v]+extraDF)
		}
	case c.Noises == 1:
		logSD := slice(rng, math.Log(tau[0])/2, func(x float64) float64 {
			return (1-counts[0])*x - squares[0]*math.Exp(-2*x)/2 - math.Exp(x)/c.Prior.Scale
		})
		tau[0] = math.Exp(2 * logSD)
	default:
		df, scale := c.updateNoisePrior(rng, squares)
		for v := range tau {
			tau[v] = (squares[v] + df*scale*scale) / bayes.ChiSquared(rng, counts[v]+df)
		}
	}
}

// updateNoisePrior moves ν and s with the groups' variances integrated out, so that it does not
// stall where they are nearly alike.
func (c *Chain) updateNoisePrior(rng *rand.Rand, squares []float64) (df, scale float64) {
	state := &c.state
	logDensity := func(logDF, logScale float64) float64 {
		df, scale := math.Exp(logDF), math.Exp(logScale)
		prior := df * scale * scale
		sum := 2*logDF - df/10 + logScale - scale/c.Prior.Scale
		sum += float64(len(squares)) * (df/2*math.Log(prior) - logGamma(df/2))
		count, gamma := 0.0, 0.0
		for v, n := range c.residuals.counts {
			if n != count {
				count, gamma = n, logGamma((df+n)/2)
			}
			sum += gamma - (df+n)/2*math.Log(prior+squares[v])
		}
		return sum
	}
	state.LogNoiseScale = slice(rng, state.LogNoiseScale, func(x float64) float64 { return logDensity(state.LogNoiseDF, x) })
	state.LogNoiseDF = slice(rng, state.LogNoiseDF, func(x float64) float64 { return logDensity(x, state.LogNoiseScale) })
	return math.Exp(state.LogNoiseDF), math.Exp(state.LogNoiseScale)
}

func (c *Chain) updateDispersion(rng *rand.Rand) {
	if c.counts == nil {
		c.counts = &Counts{Family: c.Family, Y: c.Y, Trials: c.Trials, Weights: c.Weights}
	}
	c.predict(c.eta, c.state.Gamma, c.state.Beta)
	logLik := make([]float64, len(c.eta))
	c.state.Tau[0] = math.Exp(slice(rng, math.Log(c.state.Tau[0]), func(x float64) float64 {
		logPrior := c.counts.Set([]float64{x})
		if math.IsInf(logPrior, -1) {
			return logPrior
		}
		c.counts.LogLik(logLik, c.eta)
		return logPrior + floats.Sum(logLik)
	}))
	c.remainder(c.remainders, c.state.Gamma, c.state.Beta)
}

// slice moves the logarithm of a scale, for which one width serves.
func slice(rng *rand.Rand, x float64, logDensity func(float64) float64) float64 {
	next, _ := bayes.Slice(rng, x, logDensity(x), 3, logDensity)
	return next
}

func logGamma(x float64) float64 {
	value, _ := math.Lgamma(x)
	return value
}
