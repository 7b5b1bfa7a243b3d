package mixed

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// State is a chain's position and what it learned while warming up.
type State struct {
	Alpha, Own []float64
	Terms      []TermState

	Quadratics bayes.Quadratics // empty for a Gaussian outcome
	// OwnPrecision and OwnLogScale shape the random walk of the likelihood's own parameters.
	OwnPrecision bayes.Factor
	OwnLogScale  float64
	// Sweeps is the number of rounds of all updates in a step.
	Sweeps int
}

// TermState is the part of a state that belongs to one grouping.
type TermState struct {
	B []float64
	// Covariance is Σ in the coordinates of [bayes.Covariance]. Those that move have a slice width.
	Covariance, Widths []float64
	AlphaScale         bayes.StepScale
	GroupScales        []bayes.StepScale
}

func newTermState(g *Grouping, scale float64) TermState {
	size := g.Size()
	s := TermState{
		B: make([]float64, len(g.Keys)*size), Covariance: make([]float64, size*(size+1)/2),
		Widths: slices.Repeat([]float64{2}, size+g.correlations()), GroupScales: make([]bayes.StepScale, len(g.Keys)),
	}
	for k := range size {
		s.Covariance[k] = math.Log(scale)
	}
	return s
}

// Chain is one Markov chain.
type Chain struct {
	model      *Model
	state      State
	likelihood Likelihood // nil for a Gaussian outcome
	products   *products
	terms      []termChain

	// remainder is each row's log-likelihood less its quadratic.
	eta, remainder []float64
	trial          struct{ eta, remainder, alpha []float64 }
	// alpha is the distribution of α with one grouping's coefficients integrated out.
	alpha         bayes.Normal
	alphaGradient []float64

	tuning bool
	window *bayes.Average
	seen   bayes.History
}

func singular(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return fault.Invalidf("The sampler met a matrix that it could not invert. Look for huge values in the columns used, and remove predictors that nearly repeat others.")
}

// Resume makes a chain that owns the state.
func (m *Model) Resume(ctx context.Context, state State) (*Chain, error) {
	rows, shared := len(m.Y), len(m.F)
	c := &Chain{
		model: m, state: state, products: m.gaussian, eta: slices.Clone(m.Offset),
		alpha: bayes.Normal{Mean: make([]float64, shared), Precision: bayes.NewFactor(shared)}, alphaGradient: make([]float64, shared),
	}
	c.trial.eta, c.trial.alpha = make([]float64, rows), make([]float64, shared)
	for f, alpha := range state.Alpha {
		vec.Axpy(alpha, m.F[f], c.eta)
	}
	for t := range m.terms {
		c.terms = append(c.terms, newTermChain(ctx, t, &m.terms[t], &c.state.Terms[t], shared))
		m.terms[t].addTo(c.eta, state.Terms[t].B)
	}
	if m.NewLikelihood == nil {
		return c, ctx.Err()
	}
	c.likelihood = m.NewLikelihood()
	c.likelihood.Set(state.Own)
	c.remainder, c.trial.remainder = make([]float64, rows), make([]float64, rows)
	if state.OwnPrecision.Size == 0 {
		c.fitOwnProposal(ctx)
	}
	return c, c.approximate(ctx, state.Quadratics)
}

func (c *Chain) approximate(ctx context.Context, q bayes.Quadratics) (err error) {
	c.state.Quadratics = q
	c.findRemainder(c.remainder, c.eta)
	c.products, err = c.model.newProducts(ctx, q)
	return err
}

func (c *Chain) findRemainder(dst, eta []float64) {
	c.likelihood.LogLik(dst, eta)
	slope, curvature := c.state.Quadratics.Slope[:len(dst)], c.state.Quadratics.Curvature[:len(dst)]
	for i, e := range eta[:len(dst)] {
		dst[i] -= e * (slope[i] - 0.5*curvature[i]*e)
	}
}

// noisePrecision is what the products must be multiplied by.
func (c *Chain) noisePrecision() float64 {
	if c.likelihood != nil {
		return 1
	}
	return math.Exp(-2 * c.state.Own[0])
}

// State implements [bayes.Chain].
func (c *Chain) State() State { return c.state }

// Step implements [bayes.Chain].
func (c *Chain) Step(ctx context.Context, rng *rand.Rand) error {
	for range c.state.Sweeps {
		for t := range c.terms {
			if !c.updateTerm(ctx, rng, &c.terms[t]) {
				return singular(ctx)
			}
		}
		for _, n := range c.model.nests {
			c.updateNest(ctx, rng, n)
		}
		if c.likelihood == nil {
			c.updateNoise(rng)
		} else {
			c.updateOwn(rng)
		}
	}
	return ctx.Err()
}

// Tune implements [bayes.Chain]. Where the shared parameters moved slowly in the second half of the
// warm-up, later steps take several sweeps.
func (c *Chain) Tune(ctx context.Context, done, warmup int) error {
	const wantedMixing, mostSweeps = 0.3, 8
	if c.tuning = done < warmup; 2*done > warmup {
		parts := [][]float64{c.state.Alpha, c.state.Own}
		for _, t := range c.state.Terms {
			parts = append(parts, t.Covariance[:len(t.Widths)])
		}
		c.seen.Add(parts...)
	}
	if done == warmup {
		c.state.Sweeps, c.seen = c.seen.Repeats(wantedMixing, mostSweeps), nil
	}
	if end := warmup * 9 / 10; c.likelihood != nil && done <= end {
		return c.refit(ctx, done, end)
	}
	return nil
}

// refit averages the quadratics over windows of the warm-up.
func (c *Chain) refit(ctx context.Context, done, end int) error {
	sample, last := bayes.Window(done, end)
	if c.window == nil {
		c.window = bayes.NewAverage(len(c.eta))
	}
	if sample {
		scores, curvatures := c.trial.eta, c.trial.remainder
		c.likelihood.Derivatives(scores, curvatures, c.eta)
		for i, eta := range c.eta {
			c.window.Add(i, eta, scores[i], curvatures[i])
		}
	}
	if !last {
		return nil
	}
	q := c.window.Quadratics()
	c.window = nil
	c.fitOwnProposal(ctx)
	return c.approximate(ctx, q)
}

// Record implements [bayes.Chain]. It writes α and the likelihood's own parameters as they are, and
// then the parameters of [Names] in the units of the groupings' columns.
func (c *Chain) Record(draw []float64) {
	draw = draw[copy(draw, c.state.Alpha):]
	draw = draw[copy(draw, c.state.Own):]
	for t, parts := range Split(c.model.Groupings, draw) {
		c.terms[t].record(parts)
	}
}

func (t *termChain) record(into Parts[float64]) {
	size := t.Size()
	back := func(values []float64, stride int) {
		for k, scaling := range t.scalings {
			scaling.Back(values[k*stride:], stride)
		}
	}
	copy(into.B, t.state.B)
	for b := range slices.Chunk(into.B, size) {
		back(b, 1)
	}
	sigma := make([]float64, size*size)
	t.covariance.Matrix(sigma)
	for row := range slices.Chunk(sigma, size) {
		back(row, 1)
	}
	for k := range size {
		back(sigma[k:], size)
	}
	next := 0
	for a := range size {
		into.SD[a] = math.Sqrt(sigma[a*size+a])
		for b := 0; b < a && !t.Independent; b++ {
			into.Correlation[next] = sigma[a*size+b] / (into.SD[a] * into.SD[b])
			next++
		}
	}
}
