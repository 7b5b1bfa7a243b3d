// Package vec holds the hot loops of the numerical code. Each has a plain Go form, and on amd64
// an AVX2 and an AVX-512 form chosen at run time. The forms agree to rounding, and on one
// machine a result depends only on the inputs.
//
// Functions panic if a later slice is shorter than the first.
package vec

// instructions is a set of kernels.
type instructions int

const (
	plain instructions = iota
	avx2
	avx512
)

// active is the best set that the processor has. Only tests change it.
var active = detect()

// Dot is Σ x[i]·y[i].
func Dot(x, y []float64) float64 { return dot(x, y[:len(x):len(y)]) }

// WeightedDot is Σ w[i]·x[i]·y[i].
func WeightedDot(w, x, y []float64) float64 {
	return weightedDot(w, x[:len(w):len(x)], y[:len(w):len(y)])
}

// Axpy adds a·x to y.
func Axpy(a float64, x, y []float64) { axpy(a, x, y[:len(x):len(y)]) }

// Times sets dst[i] to x[i]·y[i]. dst may be x or y.
func Times(dst, x, y []float64) { times(dst, x[:len(dst):len(x)], y[:len(dst):len(y)]) }

// Exp sets dst[i] to e^x[i], to within two units in the last place. dst may be x.
func Exp(dst, x []float64) { ExpScaled(dst, 1, x) }

// ExpScaled sets dst[i] to e^(a·x[i]). dst may be x.
func ExpScaled(dst []float64, a float64, x []float64) { exp(dst, x[:len(dst):len(x)], a, false) }

// Logistic sets dst[i] to 1/(1 + e^−x[i]). dst may be x.
func Logistic(dst, x []float64) { exp(dst, x[:len(dst):len(x)], -1, true) }

// TimesLogisticSlope multiplies dst[i] by p[i]·(1 − p[i]), the logistic curve's slope where its
// value is p[i].
func TimesLogisticSlope(dst, p []float64) { timesSlope(dst, p[:len(dst):len(p)]) }

// FirstAtMost is the first i with x[i] ≤ limit, or len(x).
func FirstAtMost(x []float64, limit float64) int {
	i := skipAbove(x, limit)
	return i + firstAtMostGo(x[i:], limit)
}
