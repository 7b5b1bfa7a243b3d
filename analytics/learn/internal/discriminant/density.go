package discriminant

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

// density is one feature's distribution in one class. The zero density, of a class without rows,
// is flat.
type density struct {
	// Logs, where set, is the log density at Origin, Origin + Scale and so on: a category's levels,
	// or a grid. Otherwise the density is normal, with that mean and deviation.
	Logs   codec.Floats `json:"logs,omitempty"`
	Origin float64      `json:"origin"`
	Scale  float64      `json:"scale"`
	// Constant is the log density beyond the grid, or at the normal's mean.
	Constant float64 `json:"constant"`
}

func (d *density) log(x float64) float64 {
	if d.Scale == 0 {
		return 0
	}
	z := (x - d.Origin) / d.Scale
	switch {
	case d.Logs == nil:
		return d.Constant - min(z*z, 1e200)/2
	case !(z >= 0 && z <= float64(len(d.Logs)-1)):
		return d.Constant
	}
	at := int(z)
	return d.Logs[at] + (z-float64(at))*(d.Logs[min(at+1, len(d.Logs)-1)]-d.Logs[at])
}

func (d density) damaged() bool { return d.Scale < 0 || !affine.Whole(d.Logs, len(d.Logs)) }

// sample is a feature's values in one class, without missing values, and their shares of the weight.
type sample struct{ values, shares []float64 }

// newSample falls back on all the rows where the class has only missing values.
func newSample(d *learn.Data, values []float64, rows []int) sample {
	s := sample{make([]float64, 0, len(rows)), make([]float64, 0, len(rows))}
	for _, i := range rows {
		if !math.IsNaN(values[i]) {
			s.values, s.shares = append(s.values, values[i]), append(s.shares, d.Weight(i))
		}
	}
	if len(s.values) == 0 {
		return newSample(d, values, stats.Sequence(len(values)))
	}
	floats.Scale(1/floats.Sum(s.shares), s.shares)
	return s
}

func (s sample) table(levels int, laplace float64) density {
	n, logs := float64(len(s.values)), make([]float64, levels)
	for i, level := range s.values {
		logs[int(level)] += n * s.shares[i]
	}
	for level, count := range logs {
		// The stand-in stays below the chance of a level that the class did have.
		logs[level] = math.Log(cmp.Or((count+laplace)/(n+laplace*float64(levels)), min(unseenChance, 1/n)))
	}
	return density{Logs: logs, Scale: 1}
}

// moments borrows from the feature's overall spread where the class has none of its own.
func (s sample) moments(spread float64) (mean, sd float64) {
	mean, sd = affine.Moments(s.values, s.shares)
	n := len(s.values)
	return mean, cmp.Or(sd*math.Sqrt(unbiased(n, 1)), spread/math.Sqrt(float64(n)))
}

func (s sample) normal(spread float64) density {
	mean, sd := s.moments(spread)
	return density{Origin: mean, Scale: sd, Constant: -math.Log(sd * math.Sqrt(2*math.Pi))}
}

const gridPoints = 512

// kernel is a Gaussian kernel estimate with Silverman's (1986) bandwidth, by linear binning on a
// grid. A floor that is the same for every class keeps it above zero.
func (s sample) kernel(spread float64) density {
	const points, reach, floor = gridPoints, 4, 1e-6
	sorted := stats.Sorted(s.values)
	_, sd := s.moments(spread)
	quartiles := (stats.Quantile(sorted, 0.75) - stats.Quantile(sorted, 0.25)) / 1.34
	width := 0.9 * min(sd, cmp.Or(quartiles, sd)) * math.Pow(float64(len(sorted)), -0.2)
	span := sorted[len(sorted)-1] - sorted[0]
	width = max(width, span/points) // the grid cannot show anything narrower
	d := density{Origin: sorted[0] - reach*width, Scale: (span + 2*reach*width) / (points - 1), Constant: math.Log(floor / spread)}

	bins := make([]float64, points)
	for i, v := range s.values {
		z := (v - sorted[0] + reach*width) / d.Scale
		at := min(int(z), points-2)
		bins[at] += s.shares[i] * (float64(at+1) - z)
		bins[at+1] += s.shares[i] * (z - float64(at))
	}
	bell := make([]float64, 2*points-1)
	for i := range bell {
		z := float64(i-points+1) * d.Scale / width
		bell[i] = -min(z*z/2, 100)
	}
	vec.Exp(bell, bell)
	d.Logs = make([]float64, points)
	for i := range d.Logs {
		d.Logs[i] = math.Log(vec.Dot(bins, bell[points-1-i:])/(width*math.Sqrt(2*math.Pi)) + floor/spread)
	}
	return d
}
