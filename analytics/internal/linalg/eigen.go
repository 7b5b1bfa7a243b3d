package linalg

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/task"
)

// SymmetricEigen decomposes the vectors' cross products, greatest eigenvalue first, and leaves out those
// that are rounding error. It is the symmetric QR algorithm (Golub and Van Loan, section 8.3).
// gonum's cannot be cancelled, and with thousands of columns this is most of a run.
func SymmetricEigen(ctx context.Context, vectors [][]float64) (values []float64, axes [][]float64, err error) {
	products, err := crossProducts(ctx, vectors)
	if err != nil {
		return nil, nil, err
	}
	t, err := reduce(ctx, products)
	if err != nil {
		return nil, nil, err
	}
	if err := t.diagonalise(ctx); err != nil {
		return nil, nil, err
	}
	order, top := stats.Sequence(len(vectors)), slices.Max(t.diagonal)
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(t.diagonal[b], t.diagonal[a]) })
	order = slices.DeleteFunc(order, func(c int) bool { return t.diagonal[c] <= 1e-13*top })
	return stats.Gather(t.diagonal, order), stats.Gather(t.basis, order), nil
}

// crossProducts gives the dot product of each pair of vectors.
func crossProducts(ctx context.Context, vectors [][]float64) ([][]float64, error) {
	const band = 16
	n := len(vectors)
	products := vec.NewMatrix(n, n).RowViews()
	return products, task.For(ctx, (n+band-1)/band, func(_, b int) error {
		from, to := b*band, min(n, (b+1)*band)
		dots := vec.NewMatrix(to-from, n-from)
		vec.AddDots(dots, vectors[from:to], vectors[from:])
		for i := from; i < to; i++ {
			for j := i; j < n; j++ {
				dot := dots.Row(i - from)[j-from]
				products[i][j], products[j][i] = dot, dot
			}
		}
		return nil
	})
}

// tridiagonal is a symmetric matrix as seen from an orthonormal basis.
type tridiagonal struct {
	diagonal, beside []float64
	basis            [][]float64
}

// reduce applies Householder reflections I − 2vv', keeping each v in the row of a that it cleared.
func reduce(ctx context.Context, a [][]float64) (*tridiagonal, error) {
	n := len(a)
	t := &tridiagonal{diagonal: make([]float64, n), beside: make([]float64, n), basis: vec.NewMatrix(n, n).RowViews()}
	for k := range n {
		t.diagonal[k], t.basis[k][k] = a[k][k], 1
		v := a[k][k+1:]
		length := math.Sqrt(vec.Dot(v, v))
		if length < 1e-140 { // its square would underflow
			clear(v)
			continue
		}
		t.beside[k] = -math.Copysign(length, v[0])
		v[0] -= t.beside[k]
		floats.Scale(1/math.Sqrt(vec.Dot(v, v)), v)
		w := make([]float64, len(v))
		for i, row := range a[k+1:] {
			w[i] = 2 * vec.Dot(row[k+1:], v)
		}
		vec.Axpy(-vec.Dot(v, w), v, w)
		for i, row := range a[k+1:] {
			vec.Axpy(-v[i], w, row[k+1:])
			vec.Axpy(-w[i], v, row[k+1:])
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	for k := n - 2; k >= 0 && ctx.Err() == nil; k-- {
		for _, row := range t.basis[k+1:] {
			vec.Axpy(-2*vec.Dot(row[k+1:], a[k][k+1:]), a[k][k+1:], row[k+1:])
		}
	}
	return t, ctx.Err()
}

// diagonalise turns the basis until nothing is left beside the diagonal.
func (t *tridiagonal) diagonalise(ctx context.Context) error {
	negligible := 0x1p-53 * slices.Max(t.diagonal)
	for high, sweeps := len(t.diagonal)-1, 0; high > 0; {
		low := high
		for low > 0 && !(math.Abs(t.beside[low-1]) <= negligible) {
			low--
		}
		if low == high {
			high, sweeps = high-1, 0
			continue
		}
		if sweeps++; sweeps > 200 {
			return errors.New("the eigenvalues did not converge")
		}
		if t.sweep(low, high); ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

// sweep is one implicit QR step with Wilkinson's shift.
func (t *tridiagonal) sweep(low, high int) {
	d, e := t.diagonal, t.beside
	half := (d[high-1] - d[high]) / 2
	shift := d[high] - e[high-1]*e[high-1]/(half+math.Copysign(math.Hypot(half, e[high-1]), half))
	x, bulge := d[low]-shift, e[low]
	for k := low; k < high && bulge != 0; k++ {
		r := math.Hypot(x, bulge)
		c, s := x/r, bulge/r
		if k > low {
			e[k-1] = r
		}
		moved := s*s*(d[k+1]-d[k]) + 2*c*s*e[k]
		d[k], d[k+1], e[k] = d[k]+moved, d[k+1]-moved, c*s*(d[k+1]-d[k])+(c*c-s*s)*e[k]
		if k+1 < high {
			x, bulge, e[k+1] = e[k], s*e[k+1], c*e[k+1]
		}
		first, second := t.basis[k], t.basis[k+1][:len(t.basis[k])]
		for i, p := range first {
			first[i], second[i] = c*p+s*second[i], c*second[i]-s*p
		}
	}
}
