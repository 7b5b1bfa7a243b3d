package sampler

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/move"
)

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
