package sampler

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/move"
)

// State is a chain's position and what it learned while warming up.
type State struct {
	Coordinates []float64
	LogDensity  float64
	Proposal    move.Normal
	Stride      move.Stride
	// Tries is the number of proposals in a step.
	Tries int
}

// Chain is one Markov chain.
type Chain struct {
	posterior *posterior
	state     State
	trial     []float64
	// seen is the positions since the proposal was last fitted, kept only while warming up.
	seen   [][]float64
	tuning bool
}

// Start makes a chain at a point scattered twice as widely as the approximation at the mode.
func (m *Model) Start(ctx context.Context, rng *rand.Rand) (*Chain, error) {
	c := m.Resume(State{Coordinates: make([]float64, m.Size()), Proposal: m.laplace, Tries: 2})
	peak, err := c.posterior.logDensity(ctx, m.laplace.Mean)
	// Where the approximation is poor, such a point may be hopeless, and a nearer one is taken.
	for scatter := 2.0; err == nil; scatter /= 2 {
		for i := range c.state.Coordinates {
			c.state.Coordinates[i] = scatter * rng.NormFloat64()
		}
		m.laplace.Colour(c.state.Coordinates)
		if c.state.LogDensity, err = c.posterior.logDensity(ctx, c.state.Coordinates); peak-c.state.LogDensity < 5*float64(m.Size()) || scatter < 1e-6 {
			break
		}
	}
	return c, err
}

// Resume makes a chain that owns the state.
func (m *Model) Resume(state State) *Chain {
	return &Chain{posterior: newPosterior(m.Problem), state: state, trial: make([]float64, m.Size())}
}

// State implements mcmc.Chain.
func (c *Chain) State() State { return c.state }

// Step implements mcmc.Chain.
func (c *Chain) Step(ctx context.Context, rng *rand.Rand) error {
	s := &c.state
	for range s.Tries {
		reverse, _ := s.Proposal.Propose(rng, c.trial, s.Coordinates, s.Stride)
		there, err := c.posterior.logDensity(ctx, c.trial)
		if err != nil {
			return err
		}
		accepted := move.Accept(rng, there-s.LogDensity+reverse)
		if accepted {
			s.Coordinates, c.trial, s.LogDensity = c.trial, s.Coordinates, there
		}
		if c.tuning {
			s.Stride.Tune(accepted)
			c.seen = append(c.seen, slices.Clone(s.Coordinates))
		}
	}
	return nil
}

// Tune implements mcmc.Chain. After a quarter and after five eighths of the warm-up it refits the
// proposal, and then and at the end it sets enough tries for a step to be worth about half an
// independent draw.
func (c *Chain) Tune(done, warmup int) {
	const leastSeen, mostSeen, mostTries, goodEnough = 20, 20_000, 12, 0.6
	c.tuning = done < warmup
	c.seen = c.seen[max(0, len(c.seen)-mostSeen):]
	if done != warmup/4 && done != 5*warmup/8 && done != warmup || len(c.seen) < leastSeen {
		return
	}
	renewal := c.renewal()
	if c.tuning && renewal < goodEnough {
		c.refit(renewal / (2 - renewal) * float64(len(c.seen)))
	}
	c.state.Tries, c.seen = int(math.Ceil(min(mostTries, 0.75/renewal))), nil
}

// moments gives the mean of the positions seen, and the lower triangle of their covariance.
func (c *Chain) moments() (mean, covariance []float64) {
	size, share := len(c.trial), 1/float64(len(c.seen))
	mean, covariance = make([]float64, size), make([]float64, size*size)
	for _, x := range c.seen {
		move.Axpy(share, x, mean)
	}
	for _, x := range c.seen {
		deviation := floats.SubTo(c.trial, x, mean)
		for a, d := range deviation {
			move.Axpy(share*d, deviation[:a+1], covariance[a*size:])
		}
	}
	return mean, covariance
}

// renewal is one less the lag-one autocorrelation of the positions seen, in the slowest coordinate.
func (c *Chain) renewal() float64 {
	_, covariance := c.moments()
	least := 1.0
	for a := range c.trial {
		jumps := 0.0
		for i, x := range c.seen[1:] {
			jumps += (x[a] - c.seen[i][a]) * (x[a] - c.seen[i][a])
		}
		least = min(least, jumps/float64(2*len(c.seen))/(covariance[a*len(c.trial)+a]+1e-300))
	}
	return least
}

// refit moves the proposal towards the moments of the positions seen, as far as so many
// independent ones can be trusted.
func (c *Chain) refit(independent float64) {
	size := len(c.trial)
	trust := independent / (independent + float64(size*(size+4))/2)
	mean, covariance := c.moments()
	blend, precision := move.NewFactor(size), move.NewFactor(size)
	c.state.Proposal.Precision.Inverse(blend.Values)
	floats.Scale(1-trust, blend.Values)
	move.Axpy(trust, covariance, blend.Values)
	floats.Scale(trust, mean)
	move.Axpy(1-trust, c.state.Proposal.Mean, mean)
	if !blend.Factorise() {
		return
	}
	if blend.Inverse(precision.Values); precision.Factorise() {
		c.state.Proposal = move.Normal{Mean: mean, Precision: precision}
	}
}

// Record implements mcmc.Chain.
func (c *Chain) Record(draw []float64) {
	q := c.posterior
	q.place(c.state.Coordinates)
	draw = append(append(draw[:0], q.at.Beta...), q.at.LogPrecision)
	for side, estimated := range q.Estimate {
		if estimated {
			draw = append(draw, q.at.Buffers[side])
		}
	}
}
