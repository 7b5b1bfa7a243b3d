package sampler

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// This file holds the distributions of an outcome given its linear predictor η.

// Family is a distribution with its canonical link.
type Family string

// The families.
const (
	Gaussian Family = "gaussian"
	Binomial Family = "binomial"
	Poisson  Family = "poisson"
)

// Known reports whether f is one of the families.
func (f Family) Known() bool { return f == Gaussian || f == Binomial || f == Poisson }

// Link names the link function.
func (f Family) Link() string {
	switch f {
	case Binomial:
		return "logit"
	case Poisson:
		return "log"
	}
	return "identity"
}

// Mean is the inverse link.
func (f Family) Mean(eta float64) float64 {
	switch f {
	case Binomial:
		return stats.Logistic(eta)
	case Poisson:
		return math.Exp(eta)
	}
	return eta
}

// Outcome is one row's distribution. Variance matters only to Gaussian, and Trials to binomial.
type Outcome struct {
	Family
	Eta, Variance, Trials float64
}

// Draw simulates the outcome.
func (o Outcome) Draw(rng *rand.Rand) float64 {
	mean := o.Mean(o.Eta)
	switch {
	case o.Family == Gaussian:
		return mean + math.Sqrt(o.Variance)*rng.NormFloat64()
	case o.Family == Poisson && !(mean > 0 && mean < 1e15): // beyond this, noise is lost to rounding
		return math.Round(mean)
	case o.Family == Poisson:
		return distuv.Poisson{Lambda: mean, Src: rng}.Rand()
	case o.Trials > 1:
		return distuv.Binomial{N: o.Trials, P: mean, Src: rng}.Rand()
	case rng.Float64() < mean:
		return 1
	}
	return 0
}

// Score gives the slope of the log-likelihood in η, and its variance.
func (o Outcome) Score(y float64) (score, variance float64) {
	mean := o.Mean(o.Eta)
	switch o.Family {
	case Gaussian:
		return (y - mean) / o.Variance, 1 / o.Variance
	case Binomial:
		return y - o.Trials*mean, o.Trials * mean * (1 - mean)
	}
	return y - mean, mean
}

// Pearson gives a count's squared Pearson residual, whose mean is 1, and the variance of that: 2
// plus the excess kurtosis.
func (o Outcome) Pearson(y float64) (square, variance float64) {
	chance, against, excess := o.Mean(o.Eta), 1.0, 1.0
	if o.Family == Binomial {
		against = o.Mean(-o.Eta)
		excess -= 6 * chance * against
	}
	mean := o.Trials * chance
	v := max(mean*against, 1e-12)
	return (y - mean) * (y - mean) / v, 2 + excess/v
}

// Cumulative is the chance of an outcome below y, and of one up to y.
func (o Outcome) Cumulative(y float64) (below, upTo float64) {
	if o.Family == Gaussian {
		p := math.Erfc((o.Eta-y)/math.Sqrt(2*o.Variance)) / 2
		return p, p
	}
	return o.upTo(y - 1), o.upTo(y)
}

func (o Outcome) upTo(y float64) float64 {
	switch {
	case y < 0:
		return 0
	case o.Family == Poisson:
		return mathext.GammaIncRegComp(y+1, min(max(o.Mean(o.Eta), 1e-300), 1e300))
	case y >= o.Trials:
		return 1
	case y == 0:
		return math.Pow(o.Mean(-o.Eta), o.Trials)
	}
	return mathext.RegIncBeta(o.Trials-y, y+1, o.Mean(-o.Eta))
}
