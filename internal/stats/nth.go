package stats

// Nth gives the value that sorting would put at index k, in expected linear time (Hoare 1961).
// It reorders xs so that none before k is greater and none after is less. No value may be NaN.
func Nth(xs []float64, k int) float64 {
	for low, high := 0, len(xs)-1; low < high; {
		a, b, c := xs[low], xs[k], xs[high]
		pivot := max(min(a, b), min(max(a, b), c))
		i, j := low, high
		for i <= j {
			for xs[i] < pivot {
				i++
			}
			for xs[j] > pivot {
				j--
			}
			if i <= j {
				xs[i], xs[j] = xs[j], xs[i]
				i++
				j--
			}
		}
		if j < k {
			low = i
		}
		if k < i {
			high = j
		}
	}
	return xs[k]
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
