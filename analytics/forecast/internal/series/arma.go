package series

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// arma is the stationary process w[t] = Σ phi[i]·w[t−1−i] + e[t] + Σ theta[j]·e[t−1−j], whose e
// has variance 1.
type arma struct {
	phi, theta []float64
	// next holds the forecasts of the following values, after [arma.whiten].
	next []float64
	// The rest is scratch space, since a search evaluates a model thousands of times.
	lags           []int
	work, gain, ls []float64
}

func resized(buffer []float64, n int) []float64 {
	buffer = slices.Grow(buffer[:0], n)[:n]
	clear(buffer)
	return buffer
}

// autocovariances sets those at the lags 0 to len(out) − 1, and reports false if phi is not
// stationary. Levinson's recursion, run backwards and then forwards, gives those of the
// autoregression, which are then convolved with those of the moving average.
func (a *arma) autocovariances(out []float64) bool {
	p, q := len(a.phi), len(a.theta)
	count := max(p+1, len(out)+q)
	a.work = resized(a.work, count+2*p+q+1)
	pure, partials, phi, ma := a.work[:count], a.work[count:count+p], a.work[count+p:count+2*p], a.work[count+2*p:]
	copy(phi, a.phi)
	variance := 1.0
	for k := p - 1; k >= 0; k-- {
		kappa := phi[k]
		if partials[k] = kappa; math.Abs(kappa) >= 1 {
			return false
		}
		shrink := 1 / (1 - kappa*kappa)
		variance *= shrink
		for i, j := 0, k-1; i <= j; i, j = i+1, j-1 {
			phi[i], phi[j] = (phi[i]+kappa*phi[j])*shrink, (phi[j]+kappa*phi[i])*shrink
		}
	}
	pure[0] = variance
	for k, kappa := range partials {
		extend(phi[:k+1], kappa)
		for i, c := range phi[:k+1] {
			pure[k+1] += c * pure[k-i]
		}
	}
	for k := p + 1; k < count; k++ {
		for _, i := range a.lags {
			pure[k] += a.phi[i] * pure[k-1-i]
		}
	}

	ma[0] = 1 + floats.Dot(a.theta, a.theta)
	for j := range q {
		ma[j+1] = a.theta[j] + floats.Dot(a.theta[:q-1-j], a.theta[j+1:])
	}
	floats.ScaleTo(out, ma[0], pure[:len(out)])
	for j := 1; j <= q; j++ {
		for k := 0; k < len(out) && ma[j] != 0; k++ {
			out[k] += ma[j] * (pure[k+j] + pure[max(k-j, j-k)])
		}
	}
	return true
}

// extend is one step of Levinson's recursion: the last of phi becomes the partial autocorrelation kappa.
func extend(phi []float64, kappa float64) {
	k := len(phi) - 1
	for i, j := 0, k-1; i <= j; i, j = i+1, j-1 {
		phi[i], phi[j] = phi[i]-kappa*phi[j], phi[j]-kappa*phi[i]
	}
	phi[k] = kappa
}

// advance gives the value that follows a state, by the autoregression.
func (a *arma) advance(state []float64) (sum float64) {
	for _, i := range a.lags {
		sum += a.phi[i] * state[len(state)-1-i]
	}
	return sum
}

// whiten sets out to the standardised one-step errors of w − mean, and gives the geometric mean of
// their standard deviations, or NaN. Together they make the exact likelihood.
//
// It is the Kalman filter on the state of the next r forecasts, by the Chandrasekhar recursions
// (Morf, Sidhu and Kailath 1974), which cost O(r) a step. With T the transition, F the error's
// variance, z the first element of L, and K and L starting as the autocovariances at lags 1 to r:
//
//	K ← K − TL·z/F,  L ← TL − K·z/F,  F ← F − z²/F
func (a *arma) whiten(w []float64, mean float64, out []float64) float64 {
	a.lags = a.lags[:0]
	for i, c := range a.phi {
		if c != 0 {
			a.lags = append(a.lags, i)
		}
	}
	r := max(len(a.phi), len(a.theta)+1)
	a.gain = resized(a.gain, r+1)
	if !a.autocovariances(a.gain) {
		return math.NaN()
	}
	// The state and L slide along longer slices, so that the transition moves nothing.
	states, f, gain := resized(a.next[:0:cap(a.next)], len(w)+r), a.gain[0], a.gain[1:]
	a.ls = resized(a.ls, len(w)+r)
	copy(a.ls, gain)
	variances, settled := logProduct{product: 1}, false
	inverse, root := 1/f, 1/math.Sqrt(f)
	for t, value := range w {
		v := value - mean - states[t]
		out[t] = v * root
		variances.times(f)
		states[t+r] = a.advance(states[t : t+r])
		state, step := states[t+1:t+1+r], v*inverse
		gain := gain[:len(state)]
		if settled {
			for i, k := range gain {
				state[i] += k * step
			}
			continue
		}
		a.ls[t+r] = a.advance(a.ls[t : t+r])
		l, ratio := a.ls[t+1 : t+1+r][:len(state)], a.ls[t]*inverse
		for i, k := range gain {
			state[i] += k * step
			gain[i] = k - l[i]*ratio
			l[i] -= k * ratio
		}
		if f *= 1 - ratio*ratio; !(f > 0.5) { // it cannot truly fall below 1
			return math.NaN()
		}
		inverse, root, settled = 1/f, 1/math.Sqrt(f), f < 1+1e-11
	}
	a.next = states[:copy(states, states[len(w):])]
	return math.Sqrt(variances.geometricMean(len(w)))
}

// forecast looks on from the values that were last whitened.
func (a *arma) forecast(horizon int) []float64 {
	out := slices.Clone(a.next)
	for len(out) < horizon {
		out = append(out, a.advance(out))
	}
	return out[:horizon]
}
