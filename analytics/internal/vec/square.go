package vec

import "slices"

// This file has the operations on square matrices.

// NewSquare makes a square matrix of zeros.
func NewSquare(size int) Matrix { return NewMatrix(size, size) }

// Clone copies the matrix.
func (m Matrix) Clone() Matrix {
	return Matrix{Rows: m.Rows, Cols: m.Cols, Stride: m.Stride, Data: slices.Clone(m.Data)}
}

// Select copies the given rows and the same columns.
func (m Matrix) Select(indices []int) Matrix {
	out := NewSquare(len(indices))
	for a, i := range indices {
		from, to := m.Row(i), out.Row(a)
		for b, j := range indices {
			to[b] = from[j]
		}
	}
	return out
}

// Transpose swaps rows and columns in place, and returns the matrix.
func (m Matrix) Transpose() Matrix {
	m.eachRun(func(i, from, to int) {
		for j := from; j < to; j++ {
			below, above := &m.Data[i*m.Stride+j], &m.Data[j*m.Stride+i]
			*below, *above = *above, *below
		}
	})
	return m
}

// Mirror copies the lower triangle over the upper.
func (m Matrix) Mirror() Matrix {
	m.eachRun(func(i, from, to int) {
		for j := from; j < to; j++ {
			m.Data[j*m.Stride+i] = m.Data[i*m.Stride+j]
		}
	})
	return m
}

// eachRun covers what lies below the diagonal in short runs of a row, so that their mirror images
// stay in cache.
func (m Matrix) eachRun(visit func(row, from, to int)) {
	const run = 32
	for from := 0; from < m.Rows; from += run {
		for i := from + 1; i < m.Rows; i++ {
			visit(i, from, min(from+run, i))
		}
	}
}

// Quadratic is x'Mx, and 0 where either is empty.
func (m Matrix) Quadratic(x []float64) float64 {
	sum := 0.0
	for j := range min(m.Rows, len(x)) {
		sum += x[j] * Dot(m.Row(j), x)
	}
	return sum
}
