package sampler

import (
	"math"

	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// LogLik replaces each linear predictor by the log-likelihood of y under it. variances goes with
// eta for a Gaussian or negative binomial outcome.
func (f Family) LogLik(eta, variances []float64, y, trials float64) {
	if f == Gaussian {
		for s, mean := range eta {
			eta[s] = -((y-mean)*(y-mean)/variances[s] + math.Log(2*math.Pi*variances[s])) / 2
		}
		return
	}
	constant := -logFactorial(y)
	if f == Binomial {
		constant += logFactorial(trials) - logFactorial(trials-y)
	}
	var buffer [256]float64
	for ; len(eta) > 0; eta = eta[min(len(eta), len(buffer)):] {
		block := eta[:min(len(eta), len(buffer))]
		f.Exponentials(buffer[:len(block)], block)
		for s, e := range block {
			if f == NegativeBinomial {
				block[s] = constant + dispersionTerm(y, variances[s]) + f.kernel(e, buffer[s], y, trials, variances[s])
			} else {
				block[s] = constant + f.kernel(e, buffer[s], y, trials, 0)
			}
		}
		variances = variances[min(len(variances), len(block)):]
	}
}

// Exponentials writes what the kernel needs for a count: e^η, or for a binomial e^−|η|.
func (f Family) Exponentials(dst, eta []float64) {
	if f == Binomial {
		for i, e := range eta {
			dst[i] = -math.Abs(e)
		}
		eta = dst
	}
	vec.Exp(dst, eta)
}

// kernel is the part of a count's log-likelihood that depends on η.
func (f Family) kernel(eta, exponential, y, trials, dispersion float64) float64 {
	switch f {
	case Poisson:
		return y*eta - exponential
	case NegativeBinomial:
		return y*eta - (y+1/dispersion)*math.Log1p(dispersion*exponential)
	}
	return y*eta - trials*(max(eta, 0)+math.Log(1+exponential))
}

// dispersionTerm is the rest of a negative binomial's that depends on its dispersion d:
// log Γ(y + 1/d) − log Γ(1/d) + y·log d.
func dispersionTerm(y, d float64) float64 {
	if y == 0 {
		return 0
	}
	return logGamma(y+1/d) - logGamma(1/d) + y*math.Log(d)
}

func logFactorial(n float64) float64 {
	value, _ := math.Lgamma(n + 1)
	return value
}
