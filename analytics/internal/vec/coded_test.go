package vec

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// withDummies draws rows of whole numbers, so that sums are exact in any order. A count of 0 is a
// number, and any other a category's dummies, which are all 3 for a missing value.
func withDummies(rows int, counts ...int) Matrix {
	rng := rand.New(rand.NewPCG(1, 2))
	var values []float64
	for range rows {
		for _, count := range counts {
			if count == 0 {
				values = append(values, float64(rng.IntN(1000)))
				continue
			}
			dummies := slices.Repeat([]float64{-1}, count)
			dummies[rng.IntN(count)] = 7
			if rng.IntN(20) == 0 {
				dummies = slices.Repeat([]float64{3}, count)
			}
			values = append(values, dummies...)
		}
	}
	return View(values, rows, len(values)/rows)
}

func TestCodedPointsGiveThePlainSums(t *testing.T) {
	var coded Coded // one serves every case, as it does in a solver
	var prepared Queries
	for _, c := range []struct {
		rows   int
		counts []int
		held   int
	}{
		{3001, []int{0, 12, 0, 3, 0, 30, 0}, 7},
		{3001, []int{20}, 0},
		{40, []int{20, 0}, 21},
		{2500, []int{0, 300, 0, 9, 9, 0}, 3},
		{500, make([]int, 10), 10},
	} {
		rows := withDummies(c.rows, c.counts...)
		if err := coded.Load(t.Context(), rows); err != nil || coded.HeldDims() != c.held {
			t.Fatalf("%v: %d coordinates are held in full, with error %v", c, coded.HeldDims(), err)
		}
		point := make([]float64, rows.Cols)
		for i := range rows.Rows {
			if coded.Point(point, i); !slices.Equal(point, rows.Row(i)) {
				t.Fatalf("%v: point %d came back as %v", c, i, point)
			}
		}
		queries := rows.Take([]int{0, 1, 2, 3, 4, 5, 6})
		queries.Row(3)[rows.Cols/2] = 55 // which no point has
		for _, measure := range []Measure{SquaredDistance, DotProduct} {
			const first = 2
			got, want := NewMatrix(5, Padded(rows.Rows)), NewMatrix(5, Padded(rows.Rows))
			got.Cols, want.Cols = rows.Rows-Panel, rows.Rows-Panel
			coded.Prepare(&prepared, queries, measure)
			coded.Compare(got, &prepared, first, Panel)
			Pack(rows, nil).compare(want, queries.Span(first, 7), Panel, bool(measure))
			if !slices.EqualFunc(got.RowViews(), want.RowViews(), slices.Equal) {
				t.Errorf("%v: the sums differ, for distances %v", c, measure)
			}
		}
	}
}
