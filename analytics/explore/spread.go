package explore

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
)

const mostOutliers = 40

// Box is a box plot (Tukey 1977), with the quartiles of R's quantile.
type Box struct {
	// Low and High end the whiskers: the furthest values within one and a half box lengths.
	Low, Q1, Median, Q3, High float64
	// Outliers is the distinct values beyond them, in rising order. Of many, it keeps the two
	// furthest and an even selection between.
	Outliers []float64
}

// NewBox reorders the values, of which there must be one or more, and none missing.
func NewBox(values []float64) Box {
	b := Box{Q1: quantile(values, 0.25), Median: quantile(values, 0.5), Q3: quantile(values, 0.75)}
	b.Low, b.High = b.Q1, b.Q3
	reach := 1.5 * (b.Q3 - b.Q1)
	var beyond []float64
	for _, x := range values {
		if x < b.Q1-reach || x > b.Q3+reach {
			beyond = append(beyond, x)
		} else {
			b.Low, b.High = min(b.Low, x), max(b.High, x)
		}
	}
	slices.Sort(beyond)
	beyond = slices.Compact(beyond)
	b.Outliers = stats.Gather(beyond, stats.Evenly(len(beyond), mostOutliers))
	return b
}

// quantile is R's type 7, by selection in place of sorting. It reorders the values.
func quantile(values []float64, p float64) float64 {
	whole, part := math.Modf(p * float64(len(values)-1))
	below := stats.Nth(values, int(whole))
	if part == 0 {
		return below
	}
	return below + part*(slices.Min(values[int(whole)+1:])-below)
}

const (
	densityPoints = 96
	binsPerPoint  = 8
	kernelReach   = 5 // bandwidths
)

// Densities gives each sample's Gaussian kernel estimate at the same places, which span all but
// the outermost half per cent of each. The bandwidth is Silverman's (1986, eq. 3.31), as in R's
// density, but never finer than the places. A sample of under two values gets nil, and all do if
// nothing varies. It reorders the samples, which must have no missing values.
func Densities(samples [][]float64) (at []float64, heights [][]float64) {
	from, to := math.Inf(1), math.Inf(-1)
	for _, sample := range samples {
		if n := len(sample); n > 1 {
			from, to = min(from, stats.Nth(sample, n/200)), max(to, stats.Nth(sample, n-1-n/200))
		}
	}
	heights = make([][]float64, len(samples))
	step := (to - from) / (densityPoints - 1)
	if !(step/binsPerPoint > 0) || math.IsInf(step, 0) {
		return nil, heights
	}
	for i := range densityPoints {
		at = append(at, from+float64(i)*step)
	}
	for i, sample := range samples {
		if len(sample) > 1 {
			heights[i] = density(sample, at, max(bandwidth(sample), step))
		}
	}
	return at, heights
}

func bandwidth(sample []float64) float64 {
	_, spread := stats.MeanSD(sample)
	if iqr := quantile(sample, 0.75) - quantile(sample, 0.25); iqr > 0 {
		spread = min(spread, iqr/1.34)
	}
	return 0.9 * spread * math.Pow(float64(len(sample)), -0.2)
}

// density shares each value between its two nearest bins (Wand 1994), and smooths the bins.
func density(sample, at []float64, width float64) []float64 {
	first, last := at[0]-kernelReach*width, at[len(at)-1]+kernelReach*width
	if math.IsInf(last-first, 0) || math.IsNaN(width) {
		return nil
	}
	step := width / binsPerPoint
	bins := make([]float64, int((last-first)/step)+2)
	for _, x := range sample {
		if x >= first && x <= last {
			place := (x - first) / step
			bin := int(place)
			bins[bin] += 1 - (place - float64(bin))
			bins[bin+1] += place - float64(bin)
		}
	}
	heights := make([]float64, len(at))
	for i, x := range at {
		for bin, weight := range bins {
			if z := (x - first - float64(bin)*step) / width; math.Abs(z) <= kernelReach {
				heights[i] += weight * math.Exp(-z*z/2)
			}
		}
		heights[i] /= float64(len(sample)) * width * math.Sqrt(2*math.Pi)
	}
	return heights
}
