package series

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

func apply(y []float64, f func(float64) float64) []float64 {
	out := make([]float64, len(y))
	for t, value := range y {
		out[t] = f(value)
	}
	return out
}

func minus(a, b []float64) []float64 { return floats.SubTo(make([]float64, len(a)), a, b[:len(a)]) }

// steps is 0, 1 … n − 1.
func steps(n int) []float64 {
	out := make([]float64, n)
	for t := range out {
		out[t] = float64(t)
	}
	return out
}

// loess smooths y with tricube weights on the 2·half + 1 nearest values, by local lines or local
// means (Cleveland 1979).
func loess(y []float64, half int, linear bool) []float64 {
	n, out := len(y), make([]float64, len(y))
	middle := make([]float64, 2*half+1)
	for i := range middle {
		middle[i] = tricube(float64(i-half) / float64(half+1))
	}
	floats.Scale(1/floats.Sum(middle), middle)
	for t := range out {
		if t >= half && t+half < n { // a symmetric window, in which the slope drops out
			out[t] = floats.Dot(middle, y[t-half:t+half+1])
			continue
		}
		from := max(0, min(t-half, n-len(middle)))
		to := min(n, from+len(middle))
		reach := float64(max(t-from, to-1-t) + 1 + (len(middle)-(to-from))/2)
		var sw, sx, sxx, sy, sxy float64
		for i := from; i < to; i++ {
			x := float64(i - t)
			w := tricube(x / reach)
			sw += w
			sx += w * x
			sxx += w * x * x
			sy += w * y[i]
			sxy += w * x * y[i]
		}
		if out[t] = sy / sw; linear && n > 2 {
			out[t] = (sy*sxx - sx*sxy) / (sw*sxx - sx*sx)
		}
	}
	return out
}

func tricube(x float64) float64 {
	c := 1 - math.Abs(x*x*x)
	return c * c * c
}

// movingAverage is the centred mean over one period, which holds nothing of a fixed season. The
// ends carry on the slope of the nearest period.
func movingAverage(y []float64, period int) []float64 {
	n, half := len(y), period/2
	sums := append([]float64{0}, floats.CumSum(make([]float64, n), y)...)
	out := make([]float64, n)
	for t := half; t < n-half; t++ {
		if out[t] = sums[t+half+1] - sums[t-half]; period%2 == 0 {
			out[t] -= (y[t-half] + y[t+half]) / 2
		}
		out[t] /= float64(period)
	}
	first, last := half, n-half-1
	reach := min(period, last-first)
	for k := 1; k <= half; k++ {
		share := float64(k) / float64(max(1, reach))
		out[first-k] = out[first] - share*(out[first+reach]-out[first])
		out[last+k] = out[last] + share*(out[last]-out[last-reach])
	}
	return out
}

// eachPhase applies f to the values at each place in the cycle, such as all the Januaries.
func eachPhase(y []float64, period int, f func([]float64) []float64) []float64 {
	out, same := make([]float64, len(y)), make([]float64, 0, len(y)/period+1)
	for phase := range min(period, len(y)) {
		same = same[:0]
		for t := phase; t < len(y); t += period {
			same = append(same, y[t])
		}
		for cycle, value := range f(same) {
			out[phase+cycle*period] = value
		}
	}
	return out
}

// parts is a series as a trend and a season that may change slowly. What is left is the remainder.
type parts struct{ trend, season []float64 }

// How many cycles on each side shape the season: for its latest form, and for its first.
const (
	latestCycles = 4
	firstCycles  = 5
)

// decompose alternates between smoothing the trend and smoothing each phase across cycles, in the
// manner of STL (Cleveland, Cleveland, McRae and Terpenning 1990). y must span two periods.
func decompose(y []float64, period, cycles int) parts {
	if period == 1 {
		return parts{trend: loess(y, max(2, min(30, len(y)/10)), true), season: make([]float64, len(y))}
	}
	p := parts{trend: movingAverage(y, period)}
	for range 2 {
		p.season = eachPhase(minus(y, p.trend), period, func(same []float64) []float64 { return loess(same, cycles, false) })
		floats.Sub(p.season, movingAverage(p.season, period))
		p.trend = loess(minus(y, p.season), max(3, period*7/8), true)
	}
	return p
}

// strength is the share of the detrended variance that the season explains (Wang, Smith and Hyndman 2006).
func (p parts) strength(y []float64) float64 {
	detrended := minus(y, p.trend)
	return 1 - stat.Variance(minus(detrended, p.season), nil)/stat.Variance(detrended, nil)
}

// repeatLast carries the last period of y on.
func repeatLast(y []float64, period, horizon int) []float64 {
	out := make([]float64, horizon)
	for h := range out {
		out[h] = y[len(y)-period+h%period]
	}
	return out
}

// hasSeason is the F test, at 1%, of whether the changes from one step to the next differ by phase,
// or else whether the deviations from the moving average do. The first suits a wandering series and
// the second a steady one, and each is cautious on the other.
func hasSeason(y []float64, period int) bool {
	if period < 2 || len(y) < 2*period {
		return false
	}
	changes, deviations := difference(y, 1), minus(y, movingAverage(y, period))
	wandering := stat.Correlation(deviations[1:], deviations[:len(y)-1], nil) > 0.5
	return phasesDiffer(changes, period) < 0.005 || (!wandering || period <= 7) && phasesDiffer(deviations, period) < 0.005
}

// phasesDiffer is the p-value of a one-way analysis of variance by phase.
func phasesDiffer(y []float64, period int) float64 {
	means := eachPhase(y, period, func(same []float64) []float64 { return slices.Repeat([]float64{stat.Mean(same, nil)}, len(same)) })
	between, within := stat.Variance(means, nil), stat.Variance(minus(y, means), nil)
	d1, d2 := float64(period-1), float64(len(y)-period)
	size := floats.Norm(y, math.Inf(1))
	switch {
	case !(between > 1e-16*size*size) || between < 1e-24 || d2 < 1:
		return 1
	case within < 1e-12*between:
		return 0
	}
	return distuv.F{D1: d1, D2: d2}.Survival(between / d1 / (within / d2))
}
