package sampler

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// State is a chain's position and what it learned while warming up.
type State struct {
	Coordinates []float64
	LogDensity  float64
	Proposal    bayes.Normal
	StepScale   bayes.StepScale
	// Tries is the number of proposals in a step.
	Tries int
}

// Chain is one Markov chain.
type Chain struct {
	posterior *posterior
	locator   *locator
	state     State
	trial     []float64
	// seen is the positions since the proposal was last fitted, kept only while warming up.
	seen   bayes.History
	tuning bool
}

// Start makes a chain at a point scattered twice as widely as the model's approximation.
func (m *Model) Start(ctx context.Context, rng *rand.Rand) (*Chain, error) {
	c := m.Resume(State{Coordinates: make([]float64, m.Size()), Proposal: m.approximation, Tries: 2})
	peak, err := c.logDensity(ctx, m.approximation.Mean)
	// Where the approximation is poor, such a point may be hopeless, and a nearer one is taken.
	for scatter := 2.0; err == nil; scatter /= 2 {
		for i := range c.state.Coordinates {
			c.state.Coordinates[i] = scatter * rng.NormFloat64()
		}
		m.approximation.Unwhiten(c.state.Coordinates)
		if c.state.LogDensity, err = c.logDensity(ctx, c.state.Coordinates); peak-c.state.LogDensity < 5*float64(m.Size()) || scatter < 1e-6 {
			break
		}
	}
	return c, err
}

// Resume makes a chain that owns the state.
func (m *Model) Resume(state State) *Chain {
	return &Chain{posterior: newPosterior(m.Problem), locator: m.ridge.locator(), state: state, trial: make([]float64, m.Size())}
}

// place gives β with the likelihood's own parameters, and the buffers. The coordinates are the former whitened at the
// buffers, and then the logit of each estimated buffer's share of its range.
func (c *Chain) place(coordinates []float64) (x []float64, buffers [2]float64, logJacobian float64) {
	q := c.posterior
	buffers, logits := HalfSteps(q.Levels), coordinates[q.core():]
	for i, side := range q.estimated() {
		share := stats.Logistic(logits[i])
		buffers[side], logJacobian = q.BufferMax*share, logJacobian+math.Log(share*stats.Logistic(-logits[i]))
	}
	normal, logRoot := c.locator.normalAt(buffers)
	x = slices.Clone(coordinates[:q.core()])
	normal.Unwhiten(x)
	return x, buffers, logJacobian - logRoot
}

func (c *Chain) logDensity(ctx context.Context, coordinates []float64) (float64, error) {
	x, buffers, logJacobian := c.place(coordinates)
	c.posterior.setBuffers(buffers)
	value, err := c.posterior.logDensity(ctx, x)
	return value + logJacobian, err
}

// State implements [bayes.Chain].
func (c *Chain) State() State { return c.state }

// Step implements [bayes.Chain].
func (c *Chain) Step(ctx context.Context, rng *rand.Rand) error {
	s := &c.state
	for range s.Tries {
		reverse, _ := s.Proposal.Propose(rng, c.trial, s.Coordinates, s.StepScale)
		there, err := c.logDensity(ctx, c.trial)
		if err != nil {
			return err
		}
		accepted := bayes.Accept(rng, there-s.LogDensity+reverse)
		if accepted {
			s.Coordinates, c.trial, s.LogDensity = c.trial, s.Coordinates, there
		}
		if c.tuning {
			s.StepScale.Tune(accepted)
			c.seen.Add(s.Coordinates)
		}
	}
	return nil
}

// Record implements [bayes.Chain].
func (c *Chain) Record(draw []float64) {
	x, buffers, _ := c.place(c.state.Coordinates)
	copy(draw, x)
	for i, side := range c.posterior.estimated() {
		draw[len(x)+i] = buffers[side]
	}
}
