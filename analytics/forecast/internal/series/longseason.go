package series

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// profile is a season that is too long for the models to carry as states, such as the year in
// daily data. Its period need not be whole.
type profile struct {
	period float64
	values []float64
}

func (p profile) phase(t int) int {
	return int(math.Round(math.Mod(float64(t), p.period))) % int(math.Round(p.period))
}

func (p profile) at(t int) float64 {
	if p.values == nil {
		return 0
	}
	return p.values[p.phase(t)]
}

// longSeason averages the detrended cycles, and smooths across neighbouring phases. The width of the
// smoothing is that with which the other cycles best predict each one. The profile is shrunk by the
// slope of that prediction, and is dropped if it explains little. y must span two periods.
func longSeason(y []float64, period float64) profile {
	const leastExplained = 0.1
	p, phases := profile{period: period}, int(math.Round(period))
	trend := movingAverage(y, phases)
	if len(y) < 3*phases { // so few cycles bear only a line, through the means of the first and the last
		slope := (stat.Mean(y[len(y)-phases:], nil) - stat.Mean(y[:phases], nil)) / float64(len(y)-phases)
		floats.ScaleTo(trend, slope, steps(len(y)))
		floats.AddConst(stat.Mean(y, nil)-stat.Mean(trend, nil), trend)
	}
	detrended := minus(y, trend)
	total := floats.Dot(detrended, detrended)

	// The last row is all the cycles together.
	cycles := int(float64(len(y)-1)/period) + 1
	sums, counts := make([][]float64, cycles+1), make([][]float64, cycles+1)
	for c := range sums {
		sums[c], counts[c] = make([]float64, phases), make([]float64, phases)
	}
	for t, value := range detrended {
		for _, c := range []int{int(float64(t) / period), cycles} {
			sums[c][p.phase(t)] += value
			counts[c][p.phase(t)]++
		}
	}

	best := leastExplained
	for half := 0; half <= phases/10; half = 2*half + 1 {
		s, n := make([][]float64, len(sums)), make([][]float64, len(sums))
		for c := range s {
			s[c], n[c] = aroundCircle(sums[c], half), aroundCircle(counts[c], half)
		}
		var cross, squares float64
		for t, value := range detrended {
			c, k := int(float64(t)/period), p.phase(t)
			if others := n[cycles][k] - n[c][k]; others > 1e-9 {
				predicted := (s[cycles][k] - s[c][k]) / others
				cross += predicted * value
				squares += predicted * predicted
			}
		}
		if explained := cross * cross / (squares * total); cross > 0 && explained > best {
			// With one more cycle than the prediction had, the slope rises as Spearman and Brown say.
			slope, more := min(1, cross/squares), float64(len(y))/(float64(len(y))-period)
			slope = more * slope / (1 + (more-1)*slope)
			best, p.values = explained, make([]float64, phases)
			for k := range p.values {
				p.values[k] = slope * s[cycles][k] / max(1e-9, n[cycles][k])
			}
		}
	}
	return p
}

// aroundCircle sums each value's neighbours with triangular weights, wrapping at the ends.
func aroundCircle(values []float64, half int) []float64 {
	n := len(values)
	wrapped := append(append(append([]float64{}, values[n-half:]...), values...), values[:half]...)
	weights, out := make([]float64, 2*half+1), make([]float64, n)
	for i := range weights {
		weights[i] = float64(half + 1 - max(i-half, half-i))
	}
	for k := range out {
		out[k] = floats.Dot(weights, wrapped[k:k+len(weights)])
	}
	return out
}

// recurring gives the mean excess of the outliers that fell at the same phase, with the same sign,
// in every cycle: a yearly closure, say. excess is 0 where there is no outlier.
func recurring(excess []float64, period float64) profile {
	p := profile{period: period, values: make([]float64, int(math.Round(period)))}
	signs, counts := make([]float64, len(p.values)), make([]float64, len(p.values))
	for t, value := range excess {
		k := p.phase(t)
		if counts[k]++; value != 0 {
			signs[k] += math.Copysign(1, value)
			p.values[k] += value
		}
	}
	for k := range p.values {
		if p.values[k] /= max(1, counts[k]); counts[k] < 2 || math.Abs(signs[k]) < 0.6*counts[k] {
			p.values[k] = 0
		}
	}
	return p
}
