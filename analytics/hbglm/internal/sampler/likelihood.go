package sampler

import (
	"math"

	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// LogLik replaces each linear predictor by the log-likelihood of y under it. variances goes with
// eta for a Gaussian outcome.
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
			block[s] = constant + y*e - trials*f.Cumulant(e, buffer[s])
		}
	}
}

// Exponentials writes what [Family.Cumulant] needs for a count: e^η, or for a binomial e^−|η|.
func (f Family) Exponentials(dst, eta []float64) {
	if f == Binomial {
		for i, e := range eta {
			dst[i] = -math.Abs(e)
		}
		eta = dst
	}
	vec.Exp(dst, eta)
}

// Cumulant is b(η) in a count's log-likelihood yη − n·b(η): e^η, or log(1 + e^η).
func (f Family) Cumulant(eta, exponential float64) float64 {
	if f == Poisson {
		return exponential
	}
	return max(eta, 0) + math.Log(1+exponential)
}

func logFactorial(n float64) float64 {
	value, _ := math.Lgamma(n + 1)
	return value
}
