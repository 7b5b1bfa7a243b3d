package sampler

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
)

// Tune implements [bayes.Chain]. After a quarter and after five eighths of the warm-up it refits the
// proposal, and then and at the end it sets enough tries for a step to be worth about half an
// independent draw.
func (c *Chain) Tune(ctx context.Context, done, warmup int) error {
	const goodEnough, mostTries = 0.6, 12
	c.tuning = done < warmup
	if done != warmup/4 && done != 5*warmup/8 && done != warmup {
		return nil
	}
	if mixing := c.seen.Mixing(); c.tuning && mixing < goodEnough {
		c.refit(ctx, mixing/(2-mixing)*float64(len(c.seen)))
	}
	c.state.Tries, c.seen = c.seen.Repeats(goodEnough, mostTries), nil
	return ctx.Err()
}

// refit moves the proposal towards the moments of the positions seen, as far as so many
// independent ones can be trusted.
func (c *Chain) refit(ctx context.Context, independent float64) {
	size, share := len(c.trial), 1/float64(len(c.seen))
	trust := independent / (independent + float64(size*(size+4))/2)
	mean, covariance := make([]float64, size), bayes.NewFactor(size)
	for _, x := range c.seen {
		bayes.Axpy(share, x, mean)
	}
	c.state.Proposal.Precision.Inverse(ctx, covariance.Values)
	floats.Scale(1-trust, covariance.Values)
	for _, x := range c.seen {
		if ctx.Err() != nil {
			return
		}
		deviation := floats.SubTo(c.trial, x, mean)
		for a, d := range deviation {
			bayes.Axpy(trust*share*d, deviation[:a+1], covariance.Values[a*size:])
		}
	}
	floats.Scale(trust, mean)
	bayes.Axpy(1-trust, c.state.Proposal.Mean, mean)
	if precision, ok := covariance.Invert(ctx); ok {
		c.state.Proposal = bayes.Normal{Mean: mean, Precision: precision}
	}
}
