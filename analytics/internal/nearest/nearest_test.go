package nearest

import (
	"cmp"
	"fmt"
	"slices"
	"testing"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/task"
)

// lattice draws whole numbers below span, so that ties are exact and, for a small span, common.
func lattice(rows, dims, span int) vec.Matrix {
	m, rng := vec.NewMatrix(rows, dims), task.Rand(1, rows, dims)
	for i := range m.Data {
		m.Data[i] = float64(rng.IntN(span))
	}
	return m
}

func bySorting(m vec.Matrix, query []float64, k int, power float64) []Neighbour {
	all := make([]Neighbour, m.Rows)
	for _, i := range stats.Sequence(m.Rows) {
		all[i] = Neighbour{Row: i, Distance: Distance(m.Row(i), query, power)}
	}
	slices.SortStableFunc(all, func(a, b Neighbour) int { return cmp.Compare(a.Distance, b.Distance) })
	kth := all[min(k, len(all))-1].Distance
	return slices.DeleteFunc(all, func(n Neighbour) bool { return n.Distance > kth })
}

func TestScanAndTreeAgreeWithSorting(t *testing.T) {
	for _, c := range []struct {
		rows, dims, span, k int
		power               float64
	}{{1, 1, 5, 3, 2}, {700, 2, 4, 5, 2}, {900, 3, 1000, 1, 2}, {600, 40, 50, 33, 2}, {500, 4, 30, 7, 1}, {300, 3, 30, 300, 3}} {
		m, queries := lattice(c.rows, c.dims, c.span), lattice(70, c.dims, c.span+2)
		for _, withTree := range []bool{false, true} {
			ix, err := build(t.Context(), m, c.power, withTree)
			if err != nil || !slices.Equal(ix.Rows().Data, m.Data) {
				t.Fatalf("%+v: the index does not hold the rows: %v", c, err)
			}
			got := make([][]Neighbour, queries.Rows)
			if err := ix.Search(t.Context(), queries, c.k, func(i int, found []Neighbour) { got[i] = slices.Clone(found) }); err != nil {
				t.Fatal(err)
			}
			for i := range got {
				if want := bySorting(m, queries.Row(i), c.k, c.power); !slices.Equal(got[i], want) {
					t.Fatalf("%+v, tree %v, query %d: got %v, want %v", c, withTree, i, got[i], want)
				}
			}
		}
	}
}

func BenchmarkSearch(b *testing.B) {
	for _, shape := range [][2]int{{1000, 2}, {4000, 4}, {16000, 6}, {64000, 8}, {64000, 20}} {
		m, queries := lattice(shape[0], shape[1], 1e6), lattice(64, shape[1], 1e6)
		for _, withTree := range []bool{false, true} {
			b.Run(fmt.Sprint(shape, "tree=", withTree), func(b *testing.B) {
				ix, err := build(b.Context(), m, Euclidean, withTree)
				for err == nil && b.Loop() {
					err = ix.Search(b.Context(), queries, 10, func(int, []Neighbour) {})
				}
				if err != nil {
					b.Fatal(err)
				}
			})
		}
	}
}
