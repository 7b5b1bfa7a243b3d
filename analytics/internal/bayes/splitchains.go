package bayes

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// directLags is how many autocovariances are cheaper as dot products than by transform.
const directLags = 200

// splitChains is the analysis of variance of half-chains.
type splitChains struct {
	centred []float64
	length  int
	within  float64   // W, the mean variance of a half-chain
	total   float64   // (n − 1)/n · W + the variance of their means
	lags    []float64 // every mean autocovariance, once a slow chain has needed them
}

// reset centres each half-chain in place.
func (h *splitChains) reset(values []float64, length int) {
	n := float64(length)
	var count, mean, squares float64
	for chain := range slices.Chunk(values, length) {
		own := floats.Sum(chain) / n
		floats.AddConst(-own, chain)
		count++
		step := own - mean
		mean += step / count
		squares += step * (own - mean)
	}
	*h = splitChains{centred: values, length: length}
	spread := h.autocovariance(0)
	h.within, h.total = spread*n/(n-1), spread+squares/(count-1)
}

func (h *splitChains) rhat() float64 { return math.Sqrt(h.total / h.within) }

// effectiveSize sums the autocorrelations in pairs while the pairs are positive, holding them to
// a falling sequence (Geyer 1992).
func (h *splitChains) effectiveSize() float64 {
	if !(h.total > 0) {
		return math.NaN()
	}
	correlation := func(lag int) float64 { return 1 - (h.within-h.autocovariance(lag))/h.total }
	even, odd := 1.0, correlation(1)
	sum, ceiling := 0.0, math.Inf(1)
	for lag := 2; lag < h.length-3 && even+odd > 0; lag += 2 {
		ceiling = min(ceiling, even+odd)
		sum += ceiling
		even, odd = correlation(lag), correlation(lag+1)
	}
	if even+odd < 0 {
		even = max(even, 0)
	}
	size := float64(len(h.centred))
	return size / max(2*sum-1+even, 1/math.Log10(size))
}

func (h *splitChains) autocovariance(lag int) float64 {
	if lag >= directLags {
		if h.lags == nil {
			h.transform()
		}
		return h.lags[lag]
	}
	sum := 0.0
	for chain := range slices.Chunk(h.centred, h.length) {
		sum += vec.Dot(chain[lag:], chain[:h.length-lag])
	}
	return sum / float64(len(h.centred))
}

// transform finds every autocovariance from the power spectrum of the zero-padded half-chains.
func (h *splitChains) transform() {
	size := 1 << bits.Len(uint(2*h.length-1))
	fft := fourier.NewFFT(size)
	padded, power, spectrum := make([]float64, size), make([]complex128, size/2+1), make([]complex128, size/2+1)
	for chain := range slices.Chunk(h.centred, h.length) {
		copy(padded, chain)
		for i, c := range fft.Coefficients(spectrum, padded) {
			power[i] += complex(real(c)*real(c)+imag(c)*imag(c), 0)
		}
	}
	h.lags = fft.Sequence(padded, power)[:h.length]
	floats.Scale(1/float64(size*len(h.centred)), h.lags)
}
