package sampler

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// State is a chain's position and what it learned while warming up.
type State struct {
	Gamma, Beta, Tau []float64
	// Covariance is Σ in the coordinates of [bayes.Covariance].
	Covariance []float64
	// LogNoiseScale and LogNoiseDF are log s and log ν of the weak prior on groups' noise.
	LogNoiseScale, LogNoiseDF float64

	Quadratics      bayes.Quadratics // empty for a Gaussian outcome, whose are the model's
	Widths          []float64        // of the slice windows of Covariance
	StepScales      [2]bayes.StepScale
	GroupStepScales []bayes.StepScale
	// Sweeps is the number of rounds of all moves in a step.
	Sweeps int
}

// Chain is one Markov chain.
type Chain struct {
	*Model
	state  State
	grams  grams
	tuning bool
	window *bayes.Average
	seen   bayes.History

	covariance *bayes.Covariance
	groups     *bayes.Conditionals
	remainders []float64
	trial      struct {
		gamma, beta, coordinates, remainders, ratios []float64
		groups                                       *bayes.Conditionals
	}

	eta, exponentials []float64
	counts            *Counts
	marginal          *bayes.Marginal
	// absorbed has L⁻¹·X'WF of group after group, for each fixed column.
	absorbed    [][]float64
	minusOnes   []float64
	population  bayes.Normal
	constraints bayes.Constraints
	scratch     []float64
}

// singular explains a factorisation that failed.
func singular(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return fault.Invalidf("The sampler met a matrix that it could not invert. Look for huge values in the columns used, centre predictors that lie far from zero, and remove those that nearly repeat others.")
}

// Resume makes a chain that owns the state.
func (m *Model) Resume(ctx context.Context, state State) (*Chain, error) {
	c := &Chain{
		Model: m, state: state, grams: m.gaussianGrams,
		covariance: bayes.NewCovariance(m.Varying), groups: bayes.NewConditionals(m.Varying, m.Groups), remainders: make([]float64, m.Groups),
		eta: make([]float64, len(m.Y)), exponentials: make([]float64, len(m.Y)), marginal: bayes.NewMarginal(m.Varying, m.Groups),
		population: bayes.Normal{Mean: make([]float64, m.Population()), Precision: bayes.NewFactor(m.Population())},
		scratch:    make([]float64, m.Varying*(m.width()+3)+m.Population()),
		absorbed:   vec.NewMatrix(m.Fixed, m.Groups*m.Varying).RowViews(), minusOnes: slices.Repeat([]float64{-1}, m.Groups*m.Varying),
	}
	c.trial.gamma, c.trial.beta, c.trial.coordinates = slices.Clone(state.Gamma), slices.Clone(state.Beta), slices.Clone(state.Covariance)
	c.trial.remainders, c.trial.ratios, c.trial.groups = make([]float64, m.Groups), make([]float64, m.Groups), bayes.NewConditionals(m.Varying, m.Groups)
	c.covariance.Set(ctx, state.Covariance)
	if m.Family == Gaussian {
		return c, ctx.Err()
	}
	return c, c.approximate(ctx, state.Quadratics)
}

func (c *Chain) approximate(ctx context.Context, q bayes.Quadratics) (err error) {
	c.state.Quadratics = q
	c.remainder(c.remainders, c.state.Gamma, c.state.Beta)
	c.grams, err = c.newGrams(ctx, q)
	return err
}

// State implements [bayes.Chain].
func (c *Chain) State() State { return c.state }

// Step implements [bayes.Chain]. A move that ctx cuts short leaves the chain unfit for use.
func (c *Chain) Step(ctx context.Context, rng *rand.Rand) error {
	for range c.state.Sweeps {
		if !c.updateCovariance(ctx, rng) {
			return singular(ctx)
		}
		c.updatePopulation(ctx, rng, false)
		if c.Regions != nil {
			c.updatePopulation(ctx, rng, true)
		}
		c.updateGroups(rng)
		c.updateCovarianceGivenGroups(ctx, rng)
		c.updateNoise(rng)
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// Tune implements [bayes.Chain]. Where Σ or γ moved slowly in the second half of the warm-up, as with
// rare events or bounds that bind, later steps take several sweeps.
func (c *Chain) Tune(ctx context.Context, done, warmup int) error {
	const wantedMixing, mostSweeps = 0.4, 8
	if c.tuning = done < warmup; 2*done > warmup {
		c.seen.Add(c.state.Covariance, c.state.Gamma)
	}
	if done == warmup {
		c.state.Sweeps, c.seen = c.seen.Repeats(wantedMixing, mostSweeps), nil
	}
	if end := warmup * 9 / 10; c.Family != Gaussian && done <= end {
		return c.refit(ctx, done, end)
	}
	return nil
}

// refit averages the quadratics over windows that double in length, up to the given end.
func (c *Chain) refit(ctx context.Context, done, end int) error {
	sample, last := bayes.Window(done, end)
	if c.window == nil {
		c.window = bayes.NewAverage(len(c.Y))
	}
	if sample {
		c.predict(c.eta, c.state.Gamma, c.state.Beta)
		c.addTo(c.window, c.eta, c.dispersion())
	}
	if !last {
		return nil
	}
	q := c.window.Quadratics()
	c.window = nil
	return c.approximate(ctx, q)
}

// Record implements [bayes.Chain].
func (c *Chain) Record(draw []float64) {
	parts := Split(c.Shape, draw)
	copy(draw, c.state.Gamma)
	copy(parts.Tau, c.state.Tau)
	copy(parts.Beta, c.state.Beta)
	if c.Upper > 0 {
		c.covariance.Matrix(parts.Sigma)
	}
}

// exact reports whether the quadratics equal the log-likelihood, so that no update needs a
// Metropolis test.
func (c *Chain) exact() bool { return c.Family == Gaussian && c.Regions == nil }

// test takes the trial's β if the Metropolis test passes.
func (c *Chain) test(rng *rand.Rand, gamma []float64, logRatio float64) bool {
	logRatio += c.remainder(c.trial.remainders, gamma, c.trial.beta)
	for _, r := range c.remainders {
		logRatio -= r
	}
	if !bayes.Accept(rng, logRatio) {
		return false
	}
	c.state.Beta, c.trial.beta = c.trial.beta, c.state.Beta
	c.remainders, c.trial.remainders = c.trial.remainders, c.remainders
	return true
}

// propose gives the term that the Metropolis test must add to the change in the remainder.
func (c *Chain) propose(rng *rand.Rand, next, x []float64, n bayes.Normal, region bayes.Region, stepScale bayes.StepScale) float64 {
	switch {
	case len(region) > 0:
		c.constraints.Propose(rng, next, x, n, region, stepScale)
	case c.Family == Gaussian && stepScale <= 0:
		n.Draw(rng, next)
	default:
		reverse, normal := n.Propose(rng, next, x, stepScale)
		return reverse + normal
	}
	return 0
}
