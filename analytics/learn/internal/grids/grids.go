// Package grids makes the values of default tuning grids.
package grids

import (
	"math"
	"slices"
	"strconv"

	"github.com/foldwise/foldwise/analytics/learn"
)

// Geometric gives values in equal ratios from low to high, at three significant digits. A single
// value lies midway.
func Geometric(low, high float64, length int) []learn.Value {
	return ladder(low, high, length, func(x float64) float64 {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 3, 64), 64) // parses what was just written
		return rounded
	})
}

// Whole is [Geometric] for whole numbers, without repeats.
func Whole(low, high, length int) []learn.Value {
	return ladder(float64(low), float64(high), length, math.Round)
}

func ladder(low, high float64, length int, round func(float64) float64) []learn.Value {
	if length <= 1 {
		return learn.Numbers(round(math.Sqrt(low * high)))
	}
	values := make([]float64, length)
	for i := range values {
		values[i] = round(low * math.Pow(high/low, float64(i)/float64(length-1)))
	}
	return learn.Numbers(slices.Compact(values)...)
}
