package linalg

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"pgregory.net/rapid"
)

// Orthonormal axes that rebuild the matrix are its decomposition. Small whole numbers make
// repeated and zero eigenvalues common.
func TestEigenRebuildsTheMatrix(t *testing.T) {
	ctx := t.Context()
	rapid.Check(t, func(t *rapid.T) {
		length := rapid.IntRange(1, 20).Draw(t, "length")
		vectors := rapid.SliceOfN(rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0, 1, -1, 3}), length, length), 1, 40).Draw(t, "vectors")
		values, axes, err := SymmetricEigen(ctx, vectors)
		if err != nil || !slices.IsSortedFunc(values, func(a, b float64) int { return cmp.Compare(b, a) }) {
			t.Fatal(values, err)
		}
		for i := range vectors {
			for j := range i + 1 {
				left := floats.Dot(vectors[i], vectors[j])
				for c, axis := range axes {
					left -= values[c] * axis[i] * axis[j]
				}
				if !(math.Abs(left) < 1e-9) {
					t.Fatalf("element %d, %d is off by %v", i, j, left)
				}
				if i < len(axes) && !scalar.EqualWithinAbs(floats.Dot(axes[i], axes[j]), float64(max(0, 1-i+j)), 1e-12) {
					t.Fatalf("axes %d and %d are not orthonormal", i, j)
				}
			}
		}
	})
}
