package workflow

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/codec"
)

// keptResiduals bounds a saved model's residuals. Rounding up to the next one kept widens an interval
// by under a twentieth of a percentage point of coverage.
const keptResiduals = 2000

// Residuals is a model's absolute residuals on held-out rows, from which its intervals come.
type Residuals struct {
	// Sizes holds, in rising order, all Count of them or evenly spaced ones that end at the largest.
	Sizes codec.Floats `json:"sizes"`
	Count int          `json:"count"`
}

// NewResiduals takes the absolute residuals of held-out predictions.
func NewResiduals(sizes []float64) Residuals {
	sorted := slices.Sorted(slices.Values(sizes))
	r := Residuals{Sizes: make([]float64, min(len(sorted), keptResiduals)), Count: len(sorted)}
	for i := range r.Sizes {
		r.Sizes[i] = sorted[ceilDivide((i+1)*r.Count, len(r.Sizes))-1]
	}
	return r
}

// HalfWidth is the conformal half-width: the ⌈(n + 1)·level⌉th smallest residual (Lei et al. 2018).
// It is NaN where there are too few residuals to promise that level.
func (r Residuals) HalfWidth(level float64) float64 {
	rank := max(1, int(math.Ceil(float64(r.Count+1)*level-1e-9)))
	if rank > r.Count {
		return math.NaN()
	}
	return r.Sizes[ceilDivide(rank*len(r.Sizes), r.Count)-1]
}

func ceilDivide(a, b int) int { return (a + b - 1) / b }
