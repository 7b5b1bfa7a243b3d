package bayes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// Autocorrelation gives one chain's autocorrelations at lags 0 to lags, which is below its length.
func Autocorrelation(chain []float64, lags int) []float64 {
	out := autocovariances(chain, lags)
	floats.Scale(1/out[0], out)
	return out
}

func autocovariances(chain []float64, lags int) []float64 {
	n := len(chain)
	centred := slices.Clone(chain)
	floats.AddConst(-floats.Sum(chain)/float64(n), centred)
	out := make([]float64, lags+1)
	for lag := range out {
		out[lag] = vec.Dot(centred[lag:], centred[:n-lag]) / float64(n)
	}
	return out
}

// Geweke is the z score for equal means in a chain's first tenth and last half (Geweke 1992).
func Geweke(chain []float64) float64 {
	span := float64(len(chain) - 1)
	early, late := chain[:int(math.Ceil(1+0.1*span))], chain[int(span/2):]
	m, n := float64(len(early)), float64(len(late))
	return (floats.Sum(early)/m - floats.Sum(late)/n) / math.Sqrt(spectrumAtZero(early)/m+spectrumAtZero(late)/n)
}

// spectrumAtZero is σ²/(1 − Σφ)² for the autoregression of least AIC, fitted by the
// Durbin-Levinson recursion.
func spectrumAtZero(series []float64) float64 {
	n := float64(len(series))
	covariance := autocovariances(series, min(len(series)-1, int(10*math.Log10(n))))
	variance := covariance[0]
	var phi, before []float64
	leastAIC, spectrum := n*math.Log(variance), variance*n/(n-1)
	for order := 1; order < len(covariance) && variance > 0; order++ {
		partial := covariance[order]
		for i, p := range phi {
			partial -= p * covariance[order-1-i]
		}
		partial /= variance
		before = append(before[:0], phi...)
		for i := range phi {
			phi[i] -= partial * before[len(before)-1-i]
		}
		phi = append(phi, partial)
		variance *= 1 - partial*partial
		if aic := n*math.Log(variance) + 2*float64(order); aic < leastAIC {
			gain := 1 - floats.Sum(phi)
			leastAIC, spectrum = aic, variance*n/(n-float64(order+1))/(gain*gain)
		}
	}
	return spectrum
}
