package affine

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
)

// Needs is what a learner with slopes needs of the data.
func Needs() learn.Needs { return learn.Needs{Numeric: true, Complete: true} }

// Columns is a view of the features' values.
func Columns(x *learn.Frame) [][]float64 {
	columns := make([][]float64, len(x.Features))
	for j := range columns {
		columns[j] = x.Features[j].Values
	}
	return columns
}

// Indicator is 1 for the rows of a class and 0 for the others.
func Indicator(d *learn.Data, class int) []float64 {
	y := make([]float64, len(d.Y))
	for i, label := range d.Y {
		if int(label) == class {
			y[i] = 1
		}
	}
	return y
}

// Present lists the classes that have rows.
func Present(d *learn.Data) []int {
	var present []int
	for k, total := range ClassWeights(d) {
		if total > 0 {
			present = append(present, k)
		}
	}
	return present
}

// ClassWeights sums each class's case weights.
func ClassWeights(d *learn.Data) []float64 {
	totals := make([]float64, d.Classes)
	for i, label := range d.Y {
		totals[int(label)] += d.Weight(i)
	}
	return totals
}

// Shares gives the case weights scaled to sum to 1.
func Shares(d *learn.Data) []float64 {
	total := float64(len(d.Y))
	if d.Weights != nil {
		total = floats.Sum(d.Weights)
	}
	shares := make([]float64, len(d.Y))
	for i := range shares {
		shares[i] = d.Weight(i) / total
	}
	return shares
}

// Moments gives the mean and the 1/n standard deviation under weights that sum to 1. The
// deviation of a constant is exactly 0.
func Moments(x, shares []float64) (mean, sd float64) {
	// Measuring from the first value keeps a constant exact and a far origin harmless.
	const block = 512
	var shifted, weighted [block]float64
	sum, squares := 0.0, 0.0
	for lo := 0; lo < len(x); lo += block {
		n := min(block, len(x)-lo)
		for i, v := range x[lo : lo+n] {
			shifted[i] = v - x[0]
		}
		vec.Times(weighted[:n], shifted[:n], shares[lo:lo+n])
		sum += floats.Sum(weighted[:n])
		squares += vec.Dot(weighted[:n], shifted[:n])
	}
	return x[0] + sum, math.Sqrt(max(0, squares-sum*sum))
}

// Standardised is (x − centre)/scale, in a new slice.
func Standardised(x []float64, centre, scale float64) []float64 {
	out, factor := make([]float64, len(x)), 1/scale
	for i, v := range x {
		out[i] = (v - centre) * factor
	}
	return out
}

// SoftThreshold moves x towards 0 by the threshold, but not past it.
func SoftThreshold(x, threshold float64) float64 {
	if math.Abs(x) <= threshold {
		return 0
	}
	return x - math.Copysign(threshold, x)
}
