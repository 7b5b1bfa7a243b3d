package linmod

import (
	"context"
	"math"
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
	for i := range s.Size {
		for j := range i {
			s.Row(i)[j], s.Row(j)[i] = s.Row(j)[i], s.Row(i)[j]
		}
	}
	return s
}

// mirror copies the lower triangle over the upper.
func (s Square) mirror() Square {
	for i := range s.Size {
		for j, v := range s.Row(i)[:i] {
			s.Values[j*s.Size+i] = v
		}
	}
	return s
}

// Singular is the share of a diagonal element below which a pivot is only rounding error.
const Singular = 1e-13

// Cholesky is the factor L of a symmetric matrix A = LL', without the rows and columns that
// earlier ones explain. Those are skipped: every solution is zero there.
type Cholesky struct {
	lower Square
	// reciprocal is 1/L_jj, or 0 for a skipped row.
	reciprocal []float64
}

// Factorise overwrites a with its factor, reading the lower triangle only. It skips each row
// whose pivot is not above tolerance times its diagonal element, and costs Size³/3 operations.
func Factorise(ctx context.Context, a Square, tolerance float64) (*Cholesky, error) {
	const band = 16 // rows that share one reading of each earlier row
	c := &Cholesky{lower: a, reciprocal: make([]float64, a.Size)}
	for lo := 0; lo < a.Size; lo += band {
		hi := min(lo+band, a.Size)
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
func (c *Cholesky) Lower() Square {
	out := NewSquare(c.lower.Size)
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
	c.back(b)
}

// back overwrites b with L'⁻¹b, using as many leading rows as b is long.
func (c *Cholesky) back(b []float64) {
	for j := len(b) - 1; j >= 0; j-- {
		if b[j] *= c.reciprocal[j]; b[j] != 0 {
			vec.Axpy(-b[j], c.lower.Row(j)[:j], b[:j])
		}
	}
}

// Whitener is L⁻¹, which is lower triangular: A⁻¹ is its transpose times itself.
func (c *Cholesky) Whitener() Square {
	out := NewSquare(c.lower.Size)
	for j := range out.Size {
		out.Row(j)[j] = 1
		c.back(out.Row(j)[:j+1])
	}
	return out
}

// Inverse is A⁻¹.
func (c *Cholesky) Inverse(ctx context.Context) (Square, error) {
	whitener, out := c.Whitener(), NewSquare(c.lower.Size)
	for j := range out.Size {
		for k := j; k < out.Size; k++ {
			vec.Axpy(whitener.Row(k)[j], whitener.Row(k)[:j+1], out.Row(j)[:j+1])
		}
		if err := ctx.Err(); err != nil {
			return Square{}, err
		}
	}
	return out.mirror(), nil
}
