package bayes

import (
	"math"
	"slices"
)

// History is a chain's latest positions while it warms up.
type History [][]float64

// Add records a position, given in parts, and forgets the oldest of very many.
func (h *History) Add(parts ...[]float64) {
	const most = 10_000
	*h = append((*h)[max(0, len(*h)-most):], slices.Concat(parts...))
}

// Mixing is one minus the lag-one autocorrelation, in the coordinate that moves slowest. It is 1
// where the history is too short to tell.
func (h History) Mixing() float64 {
	const least = 20
	mixing := 1.0
	for a := 0; len(h) >= least && a < len(h[0]); a++ {
		var mean, squares, jumps float64
		for i, x := range h {
			step, jump := x[a]-mean, x[a]-h[max(i, 1)-1][a]
			mean += step / float64(i+1)
			squares, jumps = squares+step*(x[a]-mean), jumps+jump*jump
		}
		mixing = min(mixing, jumps/(2*squares+1e-300))
	}
	return mixing
}

// Repeats is how many steps, up to a limit, it takes for their [History.Mixing] to add up to wanted.
func (h History) Repeats(wanted float64, most int) int {
	return int(math.Ceil(min(float64(most), wanted/h.Mixing())))
}
