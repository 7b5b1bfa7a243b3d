package stats

// MidRanks ranks from 1, and gives tied values the mean of their ranks.
func MidRanks(xs []float64) []float64 {
	order, ranks := Order(xs), make([]float64, len(xs))
	for from := 0; from < len(xs); {
		to := from + 1
		for to < len(xs) && xs[order[to]] == xs[order[from]] {
			to++
		}
		for _, i := range order[from:to] {
			ranks[i] = float64(from+to+1) / 2
		}
		from = to
	}
	return ranks
}
