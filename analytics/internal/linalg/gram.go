package linalg

import (
	"context"

	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/task"
)

// BlockRows of every column stay in cache while their products are taken.
const BlockRows = 256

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
		return dense.Mirror(), nil
	}
	g := NewSquare(m.Width())
	for a, j := range m.dense {
		for b, k := range m.dense[:a+1] {
			g.Row(j)[k] = dense.Row(a)[b]
		}
	}
	err = m.addSparseProducts(ctx, g, w)
	return g.Mirror(), err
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
	const group = 4 // weighted columns taken against all those before them
	plain, weighted := make([][]float64, g.Size), make([][]float64, group)
	stride := min(BlockRows, to-from)
	scratch := make([]float64, group*stride)
	for lo := from; lo < to; lo += BlockRows {
		hi := min(lo+BlockRows, to)
		for a, j := range m.dense {
			plain[a] = m.columns[j][lo:hi]
		}
		for a := 0; a < g.Size; a += group {
			end := min(a+group, g.Size)
			for b := range end - a {
				weighted[b] = scratch[b*stride:][:hi-lo]
				vec.Times(weighted[b], plain[a+b], w[lo:hi])
			}
			vec.AddDots(vec.Matrix{Rows: end - a, Cols: end, Stride: g.Size, Data: g.Values[a*g.Size:]}, weighted[:end-a], plain[:end])
			if a%256 == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
		}
	}
	return nil
}

// addSparseProducts adds to the lower triangle every product that involves a sparse column.
func (m *Matrix) addSparseProducts(ctx context.Context, g Square, w []float64) error {
	err := task.For(ctx, len(m.dense), func(_, at int) error {
		j := m.dense[at]
		for k, entries := range m.sparse {
			if entries != nil {
				g.Row(max(j, k))[min(j, k)] = m.WeightedDot(w, k, m.columns[j])
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	first, entries := 0, m.byRow()
	for at, e := range entries {
		if e.row != entries[first].row {
			first = at
		}
		row, weighted := g.Row(int(e.column)), e.value*w[e.row]
		for _, other := range entries[first : at+1] {
			row[other.column] += weighted * other.value
		}
		if at%(1<<16) == 0 && ctx.Err() != nil {
			break
		}
	}
	return ctx.Err()
}

// sortByRow lists the sparse columns' entries by a counting sort, so each row's stay in column order.
func (m *Matrix) sortByRow() []entry {
	next := make([]int, m.rows+1)
	for _, entries := range m.sparse {
		for _, e := range entries {
			next[e.row+1]++
		}
	}
	for i := range m.rows {
		next[i+1] += next[i]
	}
	sorted := make([]entry, next[m.rows])
	for _, entries := range m.sparse {
		for _, e := range entries {
			sorted[next[e.row]] = e
			next[e.row]++
		}
	}
	return sorted
}
