package kernel

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// couple finds the class probabilities p that best agree with the pairwise ones r, which come in
// the order (0, 1), (0, 2) … (1, 2) …. It minimises ΣΣ(r_ji·p_i − r_ij·p_j)² = 2pᵀQp over Σp = 1, by
// the second method of Wu, Lin and Weng (2004).
func couple(pairwise []float64, classes int) []float64 {
	if classes == 2 {
		return []float64{pairwise[0], 1 - pairwise[0]}
	}
	p := slices.Repeat([]float64{1 / float64(classes)}, classes)
	if classes == 1 {
		return p
	}
	const margin = 1e-7 // keeps Q's diagonal positive
	q := vec.NewMatrix(classes, classes)
	for i := range classes {
		for j := i + 1; j < classes; j++ {
			r := max(margin, min(1-margin, pairwise[0]))
			pairwise = pairwise[1:]
			q.Row(i)[i] += (1 - r) * (1 - r)
			q.Row(j)[j] += r * r
			q.Row(i)[j], q.Row(j)[i] = -r*(1-r), -r*(1-r)
		}
	}
	for range 200 {
		level, change := 0.0, 0.0
		for i := range p {
			level += p[i] * vec.Dot(q.Row(i), p)
		}
		for i := range p { // at the optimum every element of Qp equals pᵀQp
			slope := vec.Dot(q.Row(i), p)
			step := max(-p[i], (level-slope)/q.Row(i)[i])
			p[i] += step
			floats.Scale(1/(1+step), p)
			level = (level + step*(2*slope+step*q.Row(i)[i])) / ((1 + step) * (1 + step))
			change = max(change, math.Abs(step))
		}
		if change < 1e-9 {
			break
		}
	}
	floats.Scale(1/floats.Sum(p), p)
	return p
}
