package mixed

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// updateNoise moves a Gaussian outcome's standard deviation.
func (c *Chain) updateNoise(rng *rand.Rand) {
	// perfectFit keeps the variance above what rounding leaves of a sum of squares.
	const perfectFit = 1e-10
	m := c.model
	residuals := floats.SubTo(c.trial.eta, m.Y, c.eta)
	count := floats.Sum(m.Weights)
	squares := vec.WeightedDot(m.Weights, residuals, residuals) + perfectFit*count*m.Scale*m.Scale
	logDensity := func(x float64) float64 { return (1-count)*x - squares*math.Exp(-2*x)/2 - math.Exp(x)/m.Scale }
	c.state.Own[0], _ = bayes.Slice(rng, c.state.Own[0], logDensity(c.state.Own[0]), 3, logDensity)
}

// updateOwn takes random-walk Metropolis steps in the likelihood's own parameters, given η.
func (c *Chain) updateOwn(rng *rand.Rand) {
	const mostSteps, wantedRate = 8, 0.3
	s := &c.state
	if len(s.Own) == 0 {
		return
	}
	logPrior := c.likelihood.Set(s.Own)
	next := make([]float64, len(s.Own))
	for range min(len(s.Own)+1, mostSteps) {
		for i := range next {
			next[i] = 2.4 / math.Sqrt(float64(len(next))) * math.Exp(s.OwnLogScale) * rng.NormFloat64()
		}
		bayes.Normal{Mean: s.Own, Precision: s.OwnPrecision}.Unwhiten(next)
		rate := 0.0
		if there := c.likelihood.Set(next); !math.IsInf(there, -1) {
			c.findRemainder(c.trial.remainder, c.eta)
			if bayes.Accept(rng, there-logPrior+floats.Sum(c.trial.remainder)-floats.Sum(c.remainder)) {
				c.remainder, c.trial.remainder = c.trial.remainder, c.remainder
				copy(s.Own, next)
				logPrior, rate = there, 1
			}
		}
		if c.tuning {
			s.OwnLogScale = min(max(s.OwnLogScale+0.05*(rate-wantedRate), -5), 3)
		}
	}
	c.likelihood.Set(s.Own)
}

// fitOwnProposal estimates the information in the likelihood's own parameters by the outer product of
// the rows' scores (Berndt et al. 1974), which is never indefinite. It keeps the old one if it fails.
func (c *Chain) fitOwnProposal(ctx context.Context) {
	const step, priorPrecision = 1e-3, 0.25
	size := len(c.state.Own)
	scores := vec.NewMatrix(size, len(c.eta)).RowViews()
	here := c.trial.remainder
	c.likelihood.LogLik(here, c.eta)
	precision := bayes.NewFactor(size)
	for a, score := range scores {
		moved := slices.Clone(c.state.Own)
		moved[a] += step
		if !math.IsInf(c.likelihood.Set(moved), -1) {
			c.likelihood.LogLik(score, c.eta)
			for i, w := range c.model.Weights {
				score[i] = (score[i] - here[i]) / (step * math.Sqrt(w))
			}
		}
		for b := range a + 1 {
			precision.Values[a*size+b] = vec.Dot(score, scores[b])
		}
		precision.Values[a*size+a] += priorPrecision
	}
	c.likelihood.Set(c.state.Own)
	if precision.Factorise(ctx) {
		c.state.OwnPrecision = precision
	} else if c.state.OwnPrecision.Size == 0 {
		c.state.OwnPrecision = bayes.NewFactor(size)
		for a := range size {
			c.state.OwnPrecision.Values[a*size+a] = math.Sqrt(float64(len(c.eta)))
		}
	}
}
