package bayes

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// Bound holds Normal·x between two limits, which may be infinite.
type Bound struct {
	Normal       []float64
	Lower, Upper float64
}

// Region is where all its bounds hold. Their normals are linearly independent.
type Region []Bound

// Contains reports whether every bound holds at x.
func (r Region) Contains(x []float64) bool {
	return !slices.ContainsFunc(r, func(b Bound) bool {
		at := Dot(b.Normal, x)
		return at < b.Lower || at > b.Upper
	})
}

// Constraints is a region in a normal's whitened coordinates. Its zero value is ready for Set.
type Constraints struct {
	// Axes is an orthonormal basis of the directions in which a move can cross a bound.
	Axes    [][]float64
	normals [][]float64
	centre  []float64
	store   []float64
}

// Set whitens the region's normals, and orthonormalises them by Gram-Schmidt.
func (f *Constraints) Set(n Normal, region Region) {
	size := len(n.Mean)
	f.store = slices.Grow(f.store[:0], (2*len(region)+1)*size)
	take := func(values []float64) []float64 {
		f.store = append(f.store, values...)
		return f.store[len(f.store)-size:]
	}
	f.centre, f.Axes, f.normals = take(n.Mean), f.Axes[:0], f.normals[:0]
	for _, b := range region {
		normal := take(b.Normal)
		n.Precision.SolveLower(normal)
		axis := take(normal)
		f.Project(axis)
		length := math.Sqrt(Dot(axis, axis))
		for i := range axis {
			axis[i] /= length
		}
		f.normals, f.Axes = append(f.normals, normal), append(f.Axes, axis)
	}
}

// Project removes from a whitened move the part that changes a bounded quantity.
func (f *Constraints) Project(u []float64) {
	for _, axis := range f.Axes {
		Axpy(-Dot(axis, u), axis, u)
	}
}

// Propose writes a step from x that is reversible for n cut to the region. It draws the free
// directions afresh, and the others by Gibbs steps in whitened coordinates (Li and Ghosh 2015), so
// under one bound it is an independent draw. A shorter step first narrows n around a noisy copy
// of x.
func (f *Constraints) Propose(rng *rand.Rand, next, x []float64, n Normal, region Region, stepScale StepScale) {
	f.Set(n, region)
	u, s := next[:len(n.Mean)], stepScale.length()
	n.Whiten(u, x)
	keep := math.Sqrt(1 - s*s)
	for i := range u {
		f.centre[i] = keep * (keep*u[i] + s*rng.NormFloat64())
	}
	backwards := rng.Uint64()&1 == 1
	for i := range f.Axes {
		if backwards {
			i = len(f.Axes) - 1 - i
		}
		axis := f.Axes[i]
		if low, high := f.feasibleRange(u, axis, n.Mean, region); low < high {
			mean := Dot(axis, f.centre) - Dot(axis, u)
			Axpy(mean+s*stats.TruncatedNormal(rng, (low-mean)/s, (high-mean)/s), axis, u)
		}
	}
	free := f.centre
	for i := range free {
		free[i] += s*rng.NormFloat64() - u[i]
	}
	f.Project(free)
	Axpy(1, free, u)
	n.Unwhiten(u)
}

// feasibleRange is how far u may move each way along an axis.
func (f *Constraints) feasibleRange(u, axis, mean []float64, region Region) (low, high float64) {
	low, high = math.Inf(-1), math.Inf(1)
	for c, b := range region {
		if slope := Dot(f.normals[c], axis); slope != 0 {
			at := Dot(b.Normal, mean) + Dot(f.normals[c], u)
			from, to := (b.Lower-at)/slope, (b.Upper-at)/slope
			low, high = max(low, min(from, to)), min(high, max(from, to))
		}
	}
	return low, high
}
