// Package move holds the Markov moves that the Bayesian samplers share. They work on vectors of a
// few elements, millions of times, so they allocate nothing.
package move

import "math"

// Factor is the Cholesky factor L of a matrix A = LL', in the lower triangle of Values, row by
// row.
type Factor struct {
	Size   int
	Values []float64
}

// NewFactor makes room for a factor.
func NewFactor(size int) Factor { return Factor{size, make([]float64, size*size)} }

// Factorise replaces the lower triangle of A, in Values, by L. It reports whether A was positive
// definite.
func (f Factor) Factorise() bool {
	for i := range f.Size {
		row := f.row(i)
		for j := range i {
			above := f.row(j)
			row[j] = (row[j] - Dot(above[:j], row)) / above[j]
		}
		pivot := row[i] - Dot(row[:i], row)
		if !(pivot > 0 && pivot <= math.MaxFloat64) {
			return false
		}
		row[i] = math.Sqrt(pivot)
	}
	return true
}

func (f Factor) row(i int) []float64 { return f.Values[i*f.Size:][:i+1] }

// Solve overwrites x with A⁻¹x.
func (f Factor) Solve(x []float64) {
	f.SolveLower(x)
	f.SolveUpper(x)
}

// SolveLower overwrites x with L⁻¹x.
func (f Factor) SolveLower(x []float64) {
	for i := range f.Size {
		row := f.row(i)
		x[i] = (x[i] - Dot(row[:i], x)) / row[i]
	}
}

// SolveUpper overwrites x with L'⁻¹x. Where A is a precision, that colours white noise.
func (f Factor) SolveUpper(x []float64) {
	for i := f.Size - 1; i >= 0; i-- {
		row := f.row(i)
		solved := x[i] / row[i]
		x[i] = solved
		for j, l := range row[:i] {
			x[j] -= l * solved
		}
	}
}

// MulUpper overwrites x with L'x. Where A is a precision, that whitens.
func (f Factor) MulUpper(x []float64) {
	for i := range f.Size {
		row, value := f.row(i), x[i]
		x[i] = row[i] * value
		for j, l := range row[:i] {
			x[j] += l * value
		}
	}
}

// Inverse writes the whole of A⁻¹.
func (f Factor) Inverse(dst []float64) {
	clear(dst)
	for i := range f.Size {
		dst[i*f.Size+i] = 1
		f.Solve(dst[i*f.Size:])
	}
}

// Dot is Σ x[i]·y[i], for vectors too short to repay a call into assembly.
func Dot(x, y []float64) (sum float64) {
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

// Axpy adds a·x to y, for vectors as short.
func Axpy(a float64, x, y []float64) {
	for i, v := range x {
		y[i] += a * v
	}
}
