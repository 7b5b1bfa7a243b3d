package sampler

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// Model is a problem with all that its chains share. It is immutable.
type Model struct {
	*Problem
	// Regression is a draw to start from: the penalised fit under a wide Σ, without bounds.
	Regression []float64

	quadratics    bayes.Quadratics
	gaussianGrams grams
	residuals     *residuals
	bernoulli     bool
}

// UnboundedError means that a coefficient with a flat prior has no finite estimate, so that there
// is no posterior.
type UnboundedError struct {
	// Fixed is the fixed column at fault, or -1 if it is Group's own coefficients.
	Fixed, Group int
}

func (*UnboundedError) Error() string { return "a coefficient has no finite estimate" }

// ErrNotCovariance means that the Σ to start from is not positive definite.
var ErrNotCovariance = errors.New("the starting covariance is not positive definite")

// New prepares a problem for sampling.
func New(ctx context.Context, p *Problem) (_ *Model, err error) {
	m := &Model{Problem: p, Regression: make([]float64, p.Parameters())}
	notOne := func(x float64) bool { return x != 1 }
	m.bernoulli = p.Family == Binomial && !slices.ContainsFunc(p.Trials, notOne) && !slices.ContainsFunc(p.Weights, notOne)

	parts, variance := Split(p.Shape, m.Regression), p.Prior.Scale*p.Prior.Scale
	floats.AddConst(variance, parts.Tau)
	if p.Family == NegativeBinomial {
		parts.Tau[0] = firstDispersion
	}
	for k := 0; k < p.Varying && p.Upper > 0; k++ {
		parts.Sigma[k*p.Varying+k] = variance * float64(len(p.Y)) / vec.Dot(p.X[k], p.X[k])
	}
	eta := p.Family.FirstGuess(p.Y, p.Trials)
	if p.Family != Gaussian {
		m.quadratics = p.quadraticsAt(eta)
	} else if m.gaussianGrams, err = p.newGrams(ctx, bayes.Quadratics{Slope: floats.MulTo(eta, p.Y, p.Weights), Curvature: p.Weights}); err != nil {
		return nil, err
	}
	c, err := m.Start(ctx, m.Regression, nil)
	if err != nil || !c.moveToMode(ctx) {
		return nil, singular(ctx)
	}
	if p.Family == Gaussian {
		m.residuals = p.newResiduals(c.state.Gamma, c.state.Beta)
	} else if err := c.iterate(ctx, eta); err != nil {
		return nil, err
	}
	m.quadratics = c.state.Quadratics
	c.Record(m.Regression)
	return m, nil
}

// Start makes a chain at a draw that is inside the bounds. With rng, it scatters Σ, so that chains
// that agree did not begin so.
func (m *Model) Start(ctx context.Context, draw []float64, rng *rand.Rand) (*Chain, error) {
	parts := Split(m.Shape, slices.Clone(draw))
	state := State{
		Gamma: slices.Concat(parts.Theta, parts.Alpha), Beta: parts.Beta, Tau: parts.Tau,
		LogNoiseScale: math.Log(stats.Mean(parts.Tau)) / 2, LogNoiseDF: math.Log(20),
		Quadratics: m.quadratics, GroupStepScales: make([]bayes.StepScale, m.Groups), Sweeps: 1,
	}
	if m.Upper > 0 {
		state.Covariance = make([]float64, m.Varying*(m.Varying+1)/2)
		if !bayes.CovarianceCoordinates(ctx, state.Covariance, bayes.Factor{Size: m.Varying, Values: parts.Sigma}) {
			return nil, cmp.Or(ctx.Err(), ErrNotCovariance)
		}
		state.Widths = slices.Repeat([]float64{2}, len(state.Covariance))
	}
	for i := 0; i < len(state.Covariance) && rng != nil; i++ {
		state.Covariance[i] += 2*rng.Float64() - 1
	}
	return m.Resume(ctx, state)
}

func (p *Problem) quadraticsAt(eta []float64) bayes.Quadratics {
	a := bayes.NewAverage(len(eta))
	p.addTo(a, eta, firstDispersion)
	return a.Quadratics()
}

// moveToMode moves the chain to the mode of γ and β under the quadratics.
func (c *Chain) moveToMode(ctx context.Context) bool {
	if !c.factorise(ctx, c.groups) || !c.populationConditional(ctx, false) {
		return false
	}
	copy(c.state.Gamma, c.population.Mean)
	c.conditionalMeans(c.state.Beta, c.groups, c.state.Gamma)
	return true
}

// iterate is Newton's method, with a limit on how far each row's point of expansion moves. Where
// the outcomes are separated, each step moves some linear predictor by about 1, for ever.
func (c *Chain) iterate(ctx context.Context, expansion []float64) error {
	const steps, settled, runaway = 25, 1e-3, 0.2
	before, fitted := make([]float64, len(c.Y)), make([]float64, len(c.Y))
	alpha, change := make([]float64, c.Fixed), math.Inf(1)
	c.predict(fitted, c.state.Gamma, c.state.Beta)
	for step := 0; step < steps && change > settled; step++ {
		limit := 3 / (1 + float64(step)/12)
		for i, eta := range fitted {
			expansion[i] += min(max(eta-expansion[i], -limit), limit)
		}
		copy(alpha, c.state.Gamma[c.Upper*c.Varying:])
		if c.approximate(ctx, c.quadraticsAt(expansion)) != nil || !c.moveToMode(ctx) {
			return singular(ctx)
		}
		before, fitted = fitted, before
		c.predict(fitted, c.state.Gamma, c.state.Beta)
		change = floats.Distance(before, fitted, math.Inf(1))
	}
	if change < runaway {
		return nil
	}
	floats.Sub(alpha, c.state.Gamma[c.Upper*c.Varying:])
	floats.Sub(before, fitted)
	vec.Times(before, before, before)
	return c.unbounded(floats.MaxIdx(before), alpha, change)
}

// unbounded finds the coefficient with a flat prior, if any, that lets a row's linear predictor diverge.
func (p *Problem) unbounded(row int, alphaStep []float64, change float64) error {
	for f := range alphaStep {
		alphaStep[f] = math.Abs(alphaStep[f]) * (floats.Max(p.F[f]) - floats.Min(p.F[f]) + 1e-3*floats.Norm(p.F[f], math.Inf(1)))
	}
	if p.Prior.Conjugate && p.Fixed > 0 && floats.Max(alphaStep) > change*1e-4 {
		return &UnboundedError{Fixed: floats.MaxIdx(alphaStep)}
	}
	if p.Upper == 0 {
		group, _ := slices.BinarySearch(p.Starts, row+1)
		return &UnboundedError{Fixed: -1, Group: group - 1}
	}
	return nil
}
