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
func (m *Design) Gram(ctx context.Context, w []float64) (vec.Matrix, error) {
	if w == nil {
		w = WithOnes(m.rows, nil)[0]
	}
	dense, err := m.denseGram(ctx, w)
	if err != nil {
		return vec.Matrix{}, err
	}
	if len(m.dense) == m.Width() {
		return dense.Mirror(), nil
	}
	g := vec.NewSquare(m.Width())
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
func (m *Design) denseGram(ctx context.Context, w []float64) (vec.Matrix, error) {
	d := len(m.dense)
	parts := make([]vec.Matrix, min(8, 1+m.rows/max(8192, 16*d)))
	err := task.For(ctx, len(parts), func(_, i int) error {
		parts[i] = vec.NewSquare(d)
		return m.addDenseProducts(ctx, parts[i], w, i*m.rows/len(parts), (i+1)*m.rows/len(parts))
	})
	if err != nil {
		return vec.Matrix{}, err
	}
	for _, part := range parts[1:] {
		vec.Axpy(1, part.Data, parts[0].Data)
	}
	return parts[0], nil
}

func (m *Design) addDenseProducts(ctx context.Context, g vec.Matrix, w []float64, from, to int) error {
	const group = 4 // weighted columns taken against all those before them
	plain, weighted := make([][]float64, g.Rows), make([][]float64, group)
	stride := min(BlockRows, to-from)
	scratch := make([]float64, group*stride)
	for lo := from; lo < to; lo += BlockRows {
		hi := min(lo+BlockRows, to)
		for a, j := range m.dense {
			plain[a] = m.columns[j][lo:hi]
		}
		for a := 0; a < g.Rows; a += group {
			end := min(a+group, g.Rows)
			for b := range end - a {
				weighted[b] = scratch[b*stride:][:hi-lo]
				vec.Times(weighted[b], plain[a+b], w[lo:hi])
			}
			vec.AddDots(vec.Matrix{Rows: end - a, Cols: end, Stride: g.Rows, Data: g.Data[a*g.Rows:]}, weighted[:end-a], plain[:end])
			if a%256 == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
		}
	}
	return nil
}

// addSparseProducts adds to the lower triangle every product that involves a sparse column.
func (m *Design) addSparseProducts(ctx context.Context, g vec.Matrix, w []float64) error {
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
func (m *Design) sortByRow() []entry {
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
