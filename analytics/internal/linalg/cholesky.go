package linalg

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// Singular is the share of a diagonal element below which a pivot is only rounding error.
const Singular = 1e-13

// band is the number of rows that share one reading of each other row.
const band = 16

// Cholesky is the factor L of a symmetric matrix A = LL', without the rows and columns that
// earlier ones explain. Those are skipped: every solution is zero there.
//
// gonum's Cholesky fails on a singular matrix, where a linear model must instead drop the aliased
// columns as R does, and it cannot be cancelled.
type Cholesky struct {
	lower vec.Matrix
	// reciprocal is 1/L_jj, or 0 for a skipped row.
	reciprocal []float64
}

// Factorise overwrites a with its factor, reading the lower triangle only. It skips each row
// whose pivot is not above tolerance times its diagonal element, and costs Size³/3 operations.
func Factorise(ctx context.Context, a vec.Matrix, tolerance float64) (*Cholesky, error) {
	c := &Cholesky{lower: a, reciprocal: make([]float64, a.Rows)}
	for lo := 0; lo < a.Rows; lo += band {
		hi := min(lo+band, a.Rows)
		for j := range hi {
			earlier := a.Row(j)[:j]
			if j >= lo {
				diagonal := a.Row(j)[j]
				if pivot := diagonal - vec.Dot(earlier, earlier); pivot > tolerance*diagonal {
					c.reciprocal[j] = 1 / math.Sqrt(pivot)
				}
			}
			for i := max(lo, j+1); i < hi; i++ {
				row := a.Row(i)
				row[j] = (row[j] - vec.Dot(row[:j], earlier)) * c.reciprocal[j]
			}
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// Skipped reports whether earlier rows explain row j.
func (c *Cholesky) Skipped(j int) bool { return c.reciprocal[j] == 0 }

// Rank is the number of rows that were not skipped.
func (c *Cholesky) Rank() int {
	rank := 0
	for j := range c.reciprocal {
		if !c.Skipped(j) {
			rank++
		}
	}
	return rank
}

// LogDeterminant is log |A| over the rows that were not skipped.
func (c *Cholesky) LogDeterminant() float64 {
	sum := 0.0
	for _, r := range c.reciprocal {
		if r > 0 {
			sum -= 2 * math.Log(r)
		}
	}
	return sum
}

// Lower copies L. A skipped row keeps what the earlier ones explain of it, so LL' is still A.
func (c *Cholesky) Lower() vec.Matrix {
	out := vec.NewSquare(c.lower.Rows)
	for j, r := range c.reciprocal {
		copy(out.Row(j), c.lower.Row(j)[:j])
		if r > 0 {
			out.Row(j)[j] = 1 / r
		}
	}
	return out
}

// Solve overwrites b with A⁻¹b.
func (c *Cholesky) Solve(b []float64) {
	for j := range b {
		b[j] = (b[j] - vec.Dot(c.lower.Row(j)[:j], b[:j])) * c.reciprocal[j]
	}
	c.BackSolve(b)
}

// BackSolve overwrites b with L'⁻¹b, using as many leading rows as b is long.
func (c *Cholesky) BackSolve(b []float64) {
	for j := range slices.Backward(b) {
		c.substitute(b, j)
	}
}

// substitute is one step of [Cholesky.BackSolve].
func (c *Cholesky) substitute(b []float64, j int) {
	if b[j] *= c.reciprocal[j]; b[j] != 0 {
		vec.Axpy(-b[j], c.lower.Row(j)[:j], b[:j])
	}
}

// InverseFactor is L⁻¹, which is lower triangular: A⁻¹ is its transpose times itself.
func (c *Cholesky) InverseFactor(ctx context.Context) (vec.Matrix, error) {
	out := vec.NewSquare(c.lower.Rows)
	return out, c.EachInverseRow(ctx, func(j int, row []float64) { copy(out.Row(j), row) })
}

// EachInverseRow passes the rows of L⁻¹ in order, without holding them all.
func (c *Cholesky) EachInverseRow(ctx context.Context, use func(j int, row []float64)) error {
	size := c.lower.Rows
	rows := vec.NewMatrix(min(band, size), size)
	for lo := 0; lo < size && ctx.Err() == nil; lo += band {
		hi := min(lo+band, size)
		clear(rows.Data)
		for j := lo; j < hi; j++ {
			rows.Row(j - lo)[j] = 1
		}
		for k := hi - 1; k >= 0; k-- {
			for j := max(lo, k); j < hi; j++ {
				c.substitute(rows.Row(j-lo), k)
			}
		}
		for j := lo; j < hi; j++ {
			use(j, rows.Row(j-lo))
		}
	}
	return ctx.Err()
}

// StdErrors gives the standard deviations of a linear function of a vector whose covariance is A⁻¹.
func (c *Cholesky) StdErrors(ctx context.Context, linear func([]float64) []float64) ([]float64, error) {
	sums := make([]float64, len(linear(make([]float64, c.lower.Rows))))
	err := c.EachInverseRow(ctx, func(_ int, row []float64) {
		for j, v := range linear(row) {
			sums[j] += v * v
		}
	})
	for j, sum := range sums {
		sums[j] = math.Sqrt(sum)
	}
	return sums, err
}

// Inverse is A⁻¹.
func (c *Cholesky) Inverse(ctx context.Context) (vec.Matrix, error) {
	whitener, err := c.InverseFactor(ctx)
	if err != nil {
		return vec.Matrix{}, err
	}
	out := vec.NewSquare(c.lower.Rows)
	for j := range out.Rows {
		for k := j; k < out.Rows; k++ {
			vec.Axpy(whitener.Row(k)[j], whitener.Row(k)[:j+1], out.Row(j)[:j+1])
		}
		if err := ctx.Err(); err != nil {
			return vec.Matrix{}, err
		}
	}
	return out.Mirror(), nil
}

// Explained is a view of row j of L before its diagonal: what the earlier rows explain of row j.
func (c *Cholesky) Explained(j int) []float64 { return c.lower.Row(j)[:j] }
