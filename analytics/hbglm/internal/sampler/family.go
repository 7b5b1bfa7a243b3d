package sampler

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// This file holds the distributions of an outcome given its linear predictor η.

// Family is a distribution with its link.
type Family string

// The families.
const (
	Gaussian Family = "gaussian"
	Binomial Family = "binomial"
	Poisson  Family = "poisson"
	// NegativeBinomial has the log link, and the variance μ + dispersion·μ².
	NegativeBinomial Family = "negbinomial"
)

// Known reports whether f is one of the families.
func (f Family) Known() bool {
	return f == Gaussian || f == Binomial || f == Poisson || f == NegativeBinomial
}

// Link names the link function.
func (f Family) Link() string {
	switch f {
	case Binomial:
		return "logit"
	case Poisson, NegativeBinomial:
		return "log"
	}
	return "identity"
}

// Mean is the inverse link.
func (f Family) Mean(eta float64) float64 {
	switch f {
	case Binomial:
		return stats.Logistic(eta)
	case Poisson, NegativeBinomial:
		return math.Exp(eta)
	}
	return eta
}

// Outcome is one row's distribution. Variance is a Gaussian's, or a negative binomial's dispersion.
// Trials matters only to a binomial.
type Outcome struct {
	Family
	Eta, Variance, Trials float64
}

// Draw simulates the outcome.
func (o Outcome) Draw(rng *rand.Rand) float64 {
	mean := o.Mean(o.Eta)
	if o.Family == NegativeBinomial { // a gamma mixture of Poissons
		o.Family = Poisson
		mean *= distuv.Gamma{Alpha: 1 / o.Variance, Beta: 1 / o.Variance, Src: rng}.Rand()
	}
	switch {
	case math.IsNaN(mean): // gonum's binomial would never return
		return mean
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
	case NegativeBinomial:
		return (y - mean) / (1 + o.Variance*mean), mean / (1 + o.Variance*mean)
	}
	return y - mean, mean
}

// Derivatives gives the slope of a count's log-likelihood in η, and minus its second derivative.
func (o Outcome) Derivatives(y float64) (score, curvature float64) {
	score, curvature = o.Score(y)
	if o.Family == NegativeBinomial {
		curvature *= (1 + o.Variance*y) / (1 + o.Variance*o.Mean(o.Eta))
	}
	return score, max(curvature, 1e-16)
}

// FirstGuess is the link of each row's own count, drawn in from the ends. It is 0 for a Gaussian.
func (f Family) FirstGuess(y, trials []float64) []float64 {
	eta := make([]float64, len(y))
	for i, count := range y {
		switch f {
		case Binomial:
			eta[i] = math.Log((count + 0.5) / (trials[i] - count + 0.5))
		case Poisson, NegativeBinomial:
			eta[i] = math.Log(count + 0.5)
		}
	}
	return eta
}

// Pearson gives a binomial or Poisson count's squared Pearson residual, whose mean is 1, and the variance of that: 2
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
	case o.Family == NegativeBinomial:
		return mathext.RegIncBeta(1/o.Variance, y+1, 1/(1+o.Variance*o.Mean(o.Eta)))
	case y >= o.Trials:
		return 1
	case y == 0:
		return math.Pow(o.Mean(-o.Eta), o.Trials)
	}
	return mathext.RegIncBeta(o.Trials-y, y+1, o.Mean(-o.Eta))
}
