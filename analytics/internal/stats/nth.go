package stats

import "math"

// Nth gives the value that sorting would put at index k, in expected linear time (Hoare 1961).
// It reorders xs so that none before k is greater and none after is less. No value may be NaN.
func Nth(xs []float64, k int) float64 {
	// Pivots come from scattered places, so that no pattern in the data makes them all poor.
	scatter := uint64(0)
	pick := func() float64 {
		scatter += 0x9e3779b97f4a7c15
		return xs[(scatter>>32)*uint64(len(xs))>>32]
	}
	for len(xs) > 1 {
		a, b, c := pick(), pick(), pick()
		pivot := max(min(a, b), min(max(a, b), c))
		split := moveBelow(xs, pivot)
		if split == 0 { // the pivot is the least value, and may be a common one
			if split = moveBelow(xs, math.Nextafter(pivot, math.Inf(1))); k < split || split == 0 {
				break
			}
		}
		if k < split {
			xs = xs[:split]
		} else {
			xs, k = xs[split:], k-split
		}
	}
	return xs[k]
}

// moveBelow brings the values under a limit to the front, and counts them. It swaps every value,
// which is quicker than a branch that cannot be predicted.
func moveBelow(xs []float64, limit float64) (count int) {
	for i, x := range xs {
		xs[i], xs[count] = xs[count], x
		below := 0
		if x < limit {
			below = 1
		}
		count += below
	}
	return count
}

// Evenly picks at most the given number of indices below n, evenly spaced, both ends included.
func Evenly(n, most int) []int {
	if n <= most {
		return Sequence(n)
	}
	out := make([]int, most)
	for i := range out {
		out[i] = i * (n - 1) / max(1, most-1)
	}
	return out
}
