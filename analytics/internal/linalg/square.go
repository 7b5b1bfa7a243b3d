package linalg

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// Square is a square matrix, row by row.
type Square struct {
	Size   int
	Values []float64
}

// NewSquare makes a matrix of zeros.
func NewSquare(size int) Square { return Square{Size: size, Values: make([]float64, size*size)} }

// Row is a view of one row.
func (s Square) Row(i int) []float64 { return s.Values[i*s.Size : (i+1)*s.Size] }

// Clone copies the matrix.
func (s Square) Clone() Square { return Square{Size: s.Size, Values: slices.Clone(s.Values)} }

// Select copies the given rows and the same columns.
func (s Square) Select(indices []int) Square {
	out := NewSquare(len(indices))
	for a, i := range indices {
		from, to := s.Row(i), out.Row(a)
		for b, j := range indices {
			to[b] = from[j]
		}
	}
	return out
}

// Transpose swaps rows and columns in place, and returns the matrix.
func (s Square) Transpose() Square {
	s.eachRun(func(i, from, to int) {
		for j := from; j < to; j++ {
			below, above := &s.Values[i*s.Size+j], &s.Values[j*s.Size+i]
			*below, *above = *above, *below
		}
	})
	return s
}

// Mirror copies the lower triangle over the upper.
func (s Square) Mirror() Square {
	s.eachRun(func(i, from, to int) {
		for j := from; j < to; j++ {
			s.Values[j*s.Size+i] = s.Values[i*s.Size+j]
		}
	})
	return s
}

// eachRun covers what lies below the diagonal in short runs of a row, so that their mirror images
// stay in cache.
func (s Square) eachRun(visit func(row, from, to int)) {
	const run = 32
	for from := 0; from < s.Size; from += run {
		for i := from + 1; i < s.Size; i++ {
			visit(i, from, min(from+run, i))
		}
	}
}

// Quadratic is x'Sx, and 0 where either is empty.
func (s Square) Quadratic(x []float64) float64 {
	sum := 0.0
	for j := range min(s.Size, len(x)) {
		sum += x[j] * vec.Dot(s.Row(j), x)
	}
	return sum
}
