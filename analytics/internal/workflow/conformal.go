package workflow

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/codec"
)

// keptMisses bounds a saved model's residuals. Rounding up to the next one kept widens an interval
// by under a twentieth of a percentage point of coverage.
const keptMisses = 2000

// Misses is the sizes of a model's errors on held-out rows, from which its intervals come.
type Misses struct {
	// Sizes holds, in rising order, all Count of them or evenly spaced ones that end at the largest.
	Sizes codec.Floats `json:"sizes"`
	Count int          `json:"count"`
}

// NewMisses takes the absolute errors of held-out predictions.
func NewMisses(sizes []float64) Misses {
	sorted := slices.Sorted(slices.Values(sizes))
	m := Misses{Sizes: make([]float64, min(len(sorted), keptMisses)), Count: len(sorted)}
	for i := range m.Sizes {
		m.Sizes[i] = sorted[ceilDivide((i+1)*m.Count, len(m.Sizes))-1]
	}
	return m
}

// HalfWidth is the conformal half-width: the ⌈(n + 1)·level⌉th smallest miss (Lei et al. 2018). It
// is NaN where there are too few misses to promise that level.
func (m Misses) HalfWidth(level float64) float64 {
	rank := max(1, int(math.Ceil(float64(m.Count+1)*level-1e-9)))
	if rank > m.Count {
		return math.NaN()
	}
	return m.Sizes[ceilDivide(rank*len(m.Sizes), m.Count)-1]
}

func ceilDivide(a, b int) int { return (a + b - 1) / b }
