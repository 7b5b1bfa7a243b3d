package stats

// OrderStatistic is the value that sorting would put at index k, found in linear time by Hoare's
// selection. It reorders xs.
func OrderStatistic(xs []float64, k int) float64 {
	for low, high := 0, len(xs)-1; low < high; {
		a, b, c := xs[low], xs[k], xs[(low+high)/2]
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
				i, j = i+1, j-1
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
