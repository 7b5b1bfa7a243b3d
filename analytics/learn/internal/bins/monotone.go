package bins

import "github.com/foldwise/foldwise/analytics/learn/internal/tree"

// BestMonotone is [Search.Best] among the cuts whose right side has the higher mean, or the lower
// for a negative direction. Parting the missing values from all others is always allowed.
func (s *Search) BestMonotone(h *Histogram, bins int, direction int8) Choice {
	mean := func(c Cell) float64 { return c.Sum() / (float64(c.Weight()) + s.Penalty) }
	scan := func(left Cell) (best rating) {
		for i, c := range h[:bins] {
			left += c
			right := s.Total - left
			onlyMissing := i == bins-1
			if (c != 0 || i == 0) && (onlyMissing || float64(direction)*(mean(right)-mean(left)) > 0) {
				best = max(best, s.rate(left, i))
			}
		}
		return best
	}
	best := s.choice(scan(0), true)
	if missing := h[tree.Missing]; missing != 0 {
		return best.orBetter(s.choice(scan(missing), false))
	}
	return best
}
