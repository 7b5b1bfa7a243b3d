package stats

// MeanOne scales case weights to a mean of 1, for a method whose penalty would otherwise depend on
// their unit. Without weights it gives a 1 for each row.
func MeanOne(weights []float64, rows int) []float64 {
	scaled, mean := make([]float64, rows), Mean(weights)
	for i := range scaled {
		if scaled[i] = 1; weights != nil {
			scaled[i] = weights[i] / mean
		}
	}
	return scaled
}
