package series

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// interpolate fills missing values along straight lines, and those at the ends with the nearest value.
func interpolate(y []float64) []float64 {
	out, known := slices.Clone(y), -1
	for t, value := range y {
		if math.IsNaN(value) {
			continue
		}
		for i := known + 1; i < t; i++ {
			if out[i] = value; known >= 0 {
				out[i] += (y[known] - value) * float64(t-i) / float64(t-known)
			}
		}
		known = t
	}
	for i := known + 1; i < len(y) && known >= 0; i++ {
		out[i] = y[known]
	}
	return out
}

// fill interpolates missing values with the season taken out.
func fill(y []float64, period int) []float64 {
	filled := interpolate(y)
	if period < 2 || len(y) < 2*period || !slices.ContainsFunc(y, math.IsNaN) {
		return filled
	}
	for range 3 {
		season := decompose(filled, period, latestCycles).season
		filled = interpolate(minus(y, season))
		floats.Add(filled, season)
	}
	return filled
}

// neighbourMedians gives for each value the median of the 2·half others that are nearest.
func neighbourMedians(y []float64, half int) []float64 {
	out, window := make([]float64, len(y)), make([]float64, 0, 2*half)
	for t := range out {
		from := max(0, min(t-half, len(y)-2*half-1))
		window = append(append(window[:0], y[from:t]...), y[t+1:min(len(y), from+2*half+1)]...)
		slices.Sort(window)
		out[t] = stats.Quantile(window, 0.5)
	}
	return out
}

// outliers gives how far each outlier lies from what its neighbours and its season suggest, and 0
// for every other value. An outlier is over five robust standard deviations away, and is not part
// of a run of three, which would be a change of level.
func outliers(y []float64, period int) []float64 {
	const limit = 5
	n, excess := len(y), make([]float64, len(y))
	if n < max(16, 4*period) {
		return excess
	}
	// Without this slope, the medians would lag a trend at both ends.
	slope := stats.Median(difference(y, period)) / float64(period)
	level := slices.Clone(y)
	floats.AddScaled(level, -slope, steps(n))
	if period > 1 {
		floats.Sub(level, eachPhase(minus(level, movingAverage(level, period)), period, func(same []float64) []float64 { return neighbourMedians(same, 3) }))
	}
	residuals := minus(level, neighbourMedians(level, 3))
	spread := stats.Nth(apply(residuals, math.Abs), n*4/5) / 1.2816
	if !(spread > 1e-9*floats.Norm(y, math.Inf(1))) {
		return excess
	}
	for t, r := range residuals {
		// The last values have neighbours on one side only, and so are harder to predict.
		if math.Abs(r) > limit*spread && (t < n-3 || math.Abs(r) > 1.5*limit*spread) && standsOut(level, t, r) {
			excess[t] = r
		}
	}
	for t := 0; t < n; {
		end := t + 1
		for end < n && excess[t]*excess[end] > 0 {
			end++
		}
		if end-t >= 3 || (end-t == 2 && end == n) {
			clear(excess[t:end])
		}
		t = end
	}
	return excess
}

// standsOut reports whether a value is off by at least half its residual from the values on each side
// of it. One at the edge of a change of level is like those on one side.
func standsOut(y []float64, t int, residual float64) bool {
	for _, side := range [][]float64{y[max(0, t-3):t], y[t+1 : min(len(y), t+4)]} {
		if len(side) > 0 && (y[t]-stats.Quantile(stats.Sorted(side), 0.5))/residual < 0.5 {
			return false
		}
	}
	return true
}
