package linmod

import (
	"context"

	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	// A column with at most one row in sparseShare that is not zero, as most of a category's
	// dummies are, is cheaper as a list of entries than as a vector.
	sparseShare = 12
	// blockRows of every column stay in cache while their products are taken.
	blockRows = 256
)

// Matrix is a read-only view of columns, arranged for the products that linear models need.
type Matrix struct {
	rows    int
	columns [][]float64
	dense   []int   // the columns that are used as vectors
	entries []entry // all the others, in row order
}

type entry struct {
	row, column int32
	value       float64
}

// NewMatrix arranges columns of the given length. It shares them, and never changes them.
func NewMatrix(rows int, columns [][]float64) *Matrix {
	m := &Matrix{rows: rows, columns: columns}
	var unsorted []entry
	for j, column := range columns {
		var sparse bool
		if unsorted, sparse = appendIfSparse(unsorted, j, column); !sparse {
			m.dense = append(m.dense, j)
		}
	}
	m.entries = sortByRow(unsorted, rows)
	return m
}

// WithOnes puts an intercept's column before the others.
func WithOnes(rows int, columns [][]float64) [][]float64 {
	ones := make([]float64, rows)
	for i := range ones {
		ones[i] = 1
	}
	return append([][]float64{ones}, columns...)
}

func appendIfSparse(entries []entry, j int, column []float64) (_ []entry, sparse bool) {
	start, most := len(entries), len(column)/sparseShare
	for i, v := range column {
		if v == 0 {
			continue
		}
		if len(entries)-start == most {
			return entries[:start], false
		}
		entries = append(entries, entry{int32(i), int32(j), v})
	}
	return entries, true
}

// sortByRow is a counting sort, so each row's entries stay in column order.
func sortByRow(entries []entry, rows int) []entry {
	if len(entries) == 0 {
		return nil
	}
	next := make([]int, rows+1)
	for _, e := range entries {
		next[e.row+1]++
	}
	for i := range rows {
		next[i+1] += next[i]
	}
	sorted := make([]entry, len(entries))
	for _, e := range entries {
		sorted[next[e.row]] = e
		next[e.row]++
	}
	return sorted
}

// Rows is the length of each column.
func (m *Matrix) Rows() int { return m.rows }

// Width is the number of columns.
func (m *Matrix) Width() int { return len(m.columns) }

// Column is a view of one column.
func (m *Matrix) Column(j int) []float64 { return m.columns[j] }

// Mul sets out to Xβ.
func (m *Matrix) Mul(out, beta []float64) {
	const stripe = 8 * blockRows
	clear(out)
	for lo := 0; lo < m.rows; lo += stripe {
		hi := min(lo+stripe, m.rows)
		for _, j := range m.dense {
			if beta[j] != 0 {
				vec.Axpy(beta[j], m.columns[j][lo:hi], out[lo:hi])
			}
		}
	}
	for _, e := range m.entries {
		out[e.row] += e.value * beta[e.column]
	}
}

// MulTransposed sets out to X'v.
func (m *Matrix) MulTransposed(out, v []float64) {
	clear(out)
	for _, j := range m.dense {
		out[j] = vec.Dot(m.columns[j], v)
	}
	for _, e := range m.entries {
		out[e.column] += e.value * v[e.row]
	}
}

// Gram is X'WX for the diagonal W, or X'X where w is nil. It costs rows × d² operations for d
// dense columns.
func (m *Matrix) Gram(ctx context.Context, w []float64) (Square, error) {
	if w == nil {
		w = WithOnes(m.rows, nil)[0]
	}
	dense, err := m.denseGram(ctx, w)
	if err != nil {
		return Square{}, err
	}
	if len(m.dense) == m.Width() {
		return dense.mirror(), nil
	}
	g := NewSquare(m.Width())
	for a, j := range m.dense {
		for b, k := range m.dense[:a+1] {
			g.Row(j)[k] = dense.Row(a)[b]
		}
	}
	err = m.addSparseProducts(ctx, g, w)
	return g.mirror(), err
}

// denseGram sums the lower triangle over parts whose number depends on the shape alone, so that
// the rounding is the same at any thread count.
func (m *Matrix) denseGram(ctx context.Context, w []float64) (Square, error) {
	d := len(m.dense)
	parts := make([]Square, min(8, 1+m.rows/max(8192, 16*d)))
	err := task.For(ctx, len(parts), func(_, i int) error {
		parts[i] = NewSquare(d)
		return m.addDenseProducts(ctx, parts[i], w, i*m.rows/len(parts), (i+1)*m.rows/len(parts))
	})
	if err != nil {
		return Square{}, err
	}
	for _, part := range parts[1:] {
		vec.Axpy(1, part.Values, parts[0].Values)
	}
	return parts[0], nil
}

func (m *Matrix) addDenseProducts(ctx context.Context, g Square, w []float64, from, to int) error {
	const band = 4 // weighted columns taken against all those before them
	plain, weighted := make([][]float64, g.Size), make([][]float64, band)
	stride := min(blockRows, to-from)
	scratch := make([]float64, band*stride)
	for lo := from; lo < to; lo += blockRows {
		hi := min(lo+blockRows, to)
		for a, j := range m.dense {
			plain[a] = m.columns[j][lo:hi]
		}
		for a := 0; a < g.Size; a += band {
			end := min(a+band, g.Size)
			for b := range end - a {
				weighted[b] = scratch[b*stride:][:hi-lo]
				vec.Times(weighted[b], plain[a+b], w[lo:hi])
			}
			vec.AddDots(vec.Matrix{Rows: end - a, Cols: end, Stride: g.Size, Data: g.Values[a*g.Size:]}, weighted[:end-a], plain[:end])
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// addSparseProducts adds to the lower triangle every product that involves a sparse column.
func (m *Matrix) addSparseProducts(ctx context.Context, g Square, w []float64) error {
	sums := make([]float64, g.Size)
	for _, j := range m.dense {
		clear(sums)
		column := m.columns[j]
		for _, e := range m.entries {
			sums[e.column] += e.value * w[e.row] * column[e.row]
		}
		for k, sum := range sums {
			g.Row(max(j, k))[min(j, k)] += sum
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	first := 0
	for at, e := range m.entries {
		if e.row != m.entries[first].row {
			first = at
		}
		row, weighted := g.Row(int(e.column)), e.value*w[e.row]
		for _, other := range m.entries[first : at+1] {
			row[other.column] += weighted * other.value
		}
		if at%(1<<16) == 0 && ctx.Err() != nil {
			break
		}
	}
	return ctx.Err()
}
