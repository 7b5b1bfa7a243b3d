package grids

import (
	"math"

	"github.com/foldwise/foldwise/analytics/learn"
)

// Even gives values in equal steps from low to high, at four decimals. A single value lies midway.
func Even(low, high float64, length int) []learn.Value {
	values := make([]float64, max(1, length))
	for i := range values {
		share := 0.5
		if length > 1 {
			share = float64(i) / float64(length-1)
		}
		values[i] = math.Round(1e4*(low+share*(high-low))) / 1e4
	}
	return learn.Numbers(values...)
}

// Choices gives the first of the named choices, as many as the grid's length allows.
func Choices(length int, names ...string) []learn.Value {
	values := make([]learn.Value, max(1, min(length, len(names))))
	for i := range values {
		values[i] = learn.Choice(names[i])
	}
	return values
}
