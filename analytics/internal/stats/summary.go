// Package stats holds the small statistics that several analyses share, with R's conventions.
package stats

import (
	"math"
	"slices"
)

// Present copies the values that are not NaN.
func Present(xs []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(xs), math.IsNaN)
}

// Sorted copies the values that are not NaN, in rising order.
func Sorted(xs []float64) []float64 {
	out := Present(xs)
	Sort(out)
	return out
}

// Mean is the mean of the values that are not NaN, or NaN without any.
func Mean(xs []float64) float64 {
	sum, n := 0.0, 0.0
	for _, x := range xs {
		if !math.IsNaN(x) {
			sum += x
			n++
		}
	}
	return sum / n
}

// MeanSD gives the mean and the n − 1 standard deviation of the values that are not NaN. The
// deviation of a constant is exactly 0, and that of under two values NaN.
func MeanSD(xs []float64) (mean, sd float64) {
	mean = Mean(xs)
	squares, n, first, varies := 0.0, 0.0, 0.0, false
	for _, x := range xs {
		if math.IsNaN(x) {
			continue
		}
		if n == 0 {
			first = x
		}
		varies = varies || x != first
		squares += (x - mean) * (x - mean)
		n++
	}
	switch {
	case n < 2:
		return mean, math.NaN()
	case !varies:
		return first, 0
	}
	return mean, math.Sqrt(squares / (n - 1))
}

// Quantile is R's type 7 (Hyndman and Fan 1996) on sorted values: it interpolates at
// position (n − 1)p. It is NaN without values.
func Quantile(sorted []float64, p float64) float64 {
	if len(sorted) == 0 {
		return math.NaN()
	}
	position := float64(len(sorted)-1) * p
	low := int(position)
	if low+1 >= len(sorted) || position == float64(low) {
		return sorted[low]
	}
	return sorted[low] + (position-float64(low))*(sorted[low+1]-sorted[low])
}

// Median is the median of the values that are not NaN.
func Median(xs []float64) float64 { return Quantile(Sorted(xs), 0.5) }

// Gather copies values at the given rows. It keeps a nil slice nil, as absent weights are.
func Gather[T any](values []T, rows []int) []T {
	if values == nil {
		return nil
	}
	out := make([]T, len(rows))
	for i, row := range rows {
		out[i] = values[row]
	}
	return out
}

// Share is [Gather] for values that nothing will change: rows in one unbroken run are not copied.
func Share[T any](values []T, rows []int) []T {
	for i, row := range rows {
		if row != rows[0]+i {
			return Gather(values, rows)
		}
	}
	if len(rows) == 0 || values == nil {
		return Gather(values, rows)
	}
	return slices.Clip(values[rows[0] : rows[0]+len(rows)])
}

// Sequence is 0, 1 … n − 1.
func Sequence(n int) []int {
	out := make([]int, n)
	for i := range out {
		out[i] = i
	}
	return out
}

// Logistic is 1/(1 + e^−x).
func Logistic(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

// Softmax turns scores into probabilities, in place.
func Softmax(scores []float64) {
	top, sum := slices.Max(scores), 0.0
	for i, s := range scores {
		scores[i] = math.Exp(s - top)
		sum += scores[i]
	}
	for i := range scores {
		scores[i] /= sum
	}
}
