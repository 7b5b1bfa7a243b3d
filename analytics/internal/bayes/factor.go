package bayes

import (
	"context"
	"math"

	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// Factor is the Cholesky factor L of a matrix A = LL', in the lower triangle of Values, row by
// row. The samplers factorise matrices of a few elements millions of times, so unlike linalg.Cholesky
// it works in place and allocates nothing.
type Factor struct {
	Size   int
	Values []float64
}

// NewFactor makes room for a factor.
func NewFactor(size int) Factor { return Factor{size, make([]float64, size*size)} }

// long is the length of row from which vector instructions, and checking a context, repay their
// cost.
const long = 32

// Factorise replaces the lower triangle of A, in Values, by L. It fails if A is not positive
// definite, or if ctx ends.
func (f Factor) Factorise(ctx context.Context) bool {
	for i := range f.Size {
		if i >= long && ctx.Err() != nil {
			return false
		}
		row := f.row(i)
		f.solveLeading(row[:i])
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
func (f Factor) SolveLower(x []float64) { f.solveLeading(x[:f.Size]) }

// solveLeading uses as many of L's rows as x is long.
func (f Factor) solveLeading(x []float64) {
	for i := range x {
		if row := f.row(i); i < long {
			x[i] = (x[i] - Dot(row[:i], x)) / row[i]
		} else {
			x[i] = (x[i] - vec.Dot(row[:i], x)) / row[i]
		}
	}
}

// SolveUpper overwrites x with L'⁻¹x. Where A is a precision, that colours white noise.
func (f Factor) SolveUpper(x []float64) {
	for i := f.Size - 1; i >= 0; i-- {
		row := f.row(i)
		if x[i] /= row[i]; i < long {
			Axpy(-x[i], row[:i], x)
		} else {
			vec.Axpy(-x[i], row[:i], x)
		}
	}
}

// MulUpper overwrites x with L'x. Where A is a precision, that whitens.
func (f Factor) MulUpper(x []float64) {
	for i := range f.Size {
		row, value := f.row(i), x[i]
		if x[i] = row[i] * value; i < long {
			Axpy(value, row[:i], x)
		} else {
			vec.Axpy(value, row[:i], x)
		}
	}
}

// Inverse writes the whole of A⁻¹. It fails if ctx ends.
func (f Factor) Inverse(ctx context.Context, dst []float64) bool {
	clear(dst)
	for i := range f.Size {
		if f.Size > long && ctx.Err() != nil {
			return false
		}
		dst[i*f.Size+i] = 1
		f.Solve(dst[i*f.Size:])
	}
	return true
}

// Invert gives the factor of A⁻¹, and overwrites A, which is in Values and not yet factorised. It
// fails as [Factor.Factorise] does.
func (f Factor) Invert(ctx context.Context) (Factor, bool) {
	inverse := NewFactor(f.Size)
	return inverse, f.Factorise(ctx) && f.Inverse(ctx, inverse.Values) && inverse.Factorise(ctx)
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
