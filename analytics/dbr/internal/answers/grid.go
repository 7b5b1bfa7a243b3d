// Package answers works out a rating scale from the answers that were given.
package answers

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// MostSteps bounds the steps of a scale.
const MostSteps = 1000

// Steps gives the fewest equal steps, from the least answer to the greatest, on which the answers
// lie, or 0 if no number up to [MostSteps] will do. It allows for answers that were written to two
// or more decimals, as 3.43 is for 24/7, and on a scale of five levels or more for one answer in
// fifty between levels. There must be two different answers.
func Steps(sorted []float64) int {
	least, span := sorted[0], sorted[len(sorted)-1]-sorted[0]
	values := slices.Compact(slices.Clone(sorted))
	// So many different values are measurements, of which a sample tells as much and far sooner.
	if most := 20 * MostSteps; len(values) > most {
		sorted = stats.Gather(sorted, stats.Evenly(len(sorted), most))
		values = sorted
	}
	rounding := roundingError(values)
	for steps := 1; steps <= MostSteps; steps++ {
		step, spare := span/float64(steps), 0
		if steps >= 4 {
			spare = len(sorted) / 50
		}
		tolerance := 1e-6 * step
		if rounding < step/10 {
			tolerance += rounding
		}
		for first := 0; first < len(sorted) && spare >= 0; {
			x := sorted[first]
			end, _ := slices.BinarySearch(sorted, math.Nextafter(x, math.Inf(1)))
			if math.Abs(math.Remainder(x-least, step)) > tolerance {
				spare -= end - first
			}
			first = end
		}
		if spare >= 0 {
			return steps
		}
	}
	return 0
}

// roundingError is the most that rounding can have moved a value against the two ends. It is 0 for
// values of under two decimals, which are taken as exact.
func roundingError(values []float64) float64 {
	for decimals := range 8 {
		unit := math.Pow(10, -float64(decimals))
		if slices.ContainsFunc(values, func(x float64) bool { return math.Abs(math.Remainder(x, unit)) > 1e-4*unit }) {
			continue
		}
		if decimals < 2 {
			return 0
		}
		return unit
	}
	return 0
}
