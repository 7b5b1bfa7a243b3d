package linalg

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	// stripeRows of a product stay in cache while every column is added.
	stripeRows = 2048
	// shareValues is the least work that is worth handing to another thread.
	shareValues = 1 << 18
)

// Mul sets out to Xβ.
func (m *Design) Mul(out, beta []float64) { m.mulRows(out, beta, 0, m.rows) }

// MulEach is [Design.Mul] for several vectors, on spare threads.
func (m *Design) MulEach(ctx context.Context, outs, betas [][]float64) error {
	share := stripeRows * (1 + shareValues/(stripeRows*(1+len(m.dense))))
	return task.For(ctx, (m.rows+share-1)/share, func(_, i int) error {
		for k, out := range outs {
			m.mulRows(out, betas[k], i*share, min((i+1)*share, m.rows))
		}
		return nil
	})
}

func (m *Design) mulRows(out, beta []float64, from, to int) {
	clear(out[from:to])
	for lo := from; lo < to; lo += stripeRows {
		hi := min(lo+stripeRows, to)
		for _, j := range m.dense {
			if beta[j] != 0 {
				vec.Axpy(beta[j], m.columns[j][lo:hi], out[lo:hi])
			}
		}
	}
	for j, entries := range m.sparse {
		if slope := beta[j]; entries != nil && slope != 0 {
			for _, e := range entries[firstFrom(entries, from):firstFrom(entries, to)] {
				out[e.row] += slope * e.value
			}
		}
	}
}

func firstFrom(entries []entry, row int) int {
	at, _ := slices.BinarySearchFunc(entries, row, func(e entry, row int) int { return int(e.row) - row })
	return at
}

// MulTransposed sets out to X'v.
func (m *Design) MulTransposed(out, v []float64) {
	for j := range m.columns {
		out[j] = m.Dot(j, v)
	}
}

// Dots sets out's element k, j to the product of vector k with column j, for the given columns
// only. It reads each column once for all the vectors, and uses spare threads.
func (m *Design) Dots(ctx context.Context, out vec.Matrix, vectors [][]float64, columns []int) error {
	const leastColumns = 12 // that repay the reading of the vectors
	share := leastColumns * (1 + shareValues/(leastColumns*(1+m.rows)))
	return task.For(ctx, (len(columns)+share-1)/share, func(_, i int) error {
		m.dots(out, vectors, columns[i*share:min((i+1)*share, len(columns))])
		return nil
	})
}

func (m *Design) dots(out vec.Matrix, vectors [][]float64, columns []int) {
	var places []int
	var blocked [][]float64
	for _, j := range columns {
		if m.sparse[j] == nil && len(vectors) > 1 {
			places, blocked = append(places, j), append(blocked, m.columns[j])
			continue
		}
		for k, v := range vectors {
			out.Row(k)[j] = m.Dot(j, v)
		}
	}
	products := vec.NewMatrix(len(blocked), len(vectors))
	vec.AddDots(products, blocked, vectors)
	for at, j := range places {
		for k, product := range products.Row(at) {
			out.Row(k)[j] = product
		}
	}
}
