package linalg

import (
	"context"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/task"
)

func near(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, tolerance) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func zeros(count, length int) [][]float64 {
	columns := make([][]float64, count)
	for j := range columns {
		columns[j] = make([]float64, length)
	}
	return columns
}

// mixed makes normal columns with the dummies of two categories among them.
func mixed(rows, numbers, levels int) [][]float64 {
	rng, columns := task.Rand(1), zeros(numbers+2*levels, rows)
	for i := range rows {
		for _, column := range columns[levels : levels+numbers] {
			column[i] = rng.NormFloat64()
		}
		if level := rng.IntN(levels + 1); level < levels {
			columns[level][i] = 1
		}
		if level := rng.IntN(levels + 1); level < levels {
			columns[levels+numbers+level][i] = 1
		}
	}
	return columns
}

// The truth is the definition, summed directly.
func TestProductsOfSparseAndDenseColumns(t *testing.T) {
	const rows = 9001
	columns := mixed(rows, 7, 20)
	m, w := NewDesign(rows, columns), columns[20]
	if len(m.dense) != 7 {
		t.Fatalf("%d columns are dense, want 7", len(m.dense))
	}
	gram, err := m.Gram(t.Context(), w)
	if err != nil {
		t.Fatal(err)
	}
	want, fitted, products := vec.NewSquare(len(columns)), make([]float64, rows), make([]float64, len(columns))
	for j, a := range columns {
		for i, v := range a {
			fitted[i] += v * w[j]
			products[j] += v * w[i]
			for k, b := range columns {
				want.Row(j)[k] += w[i] * v * b[i]
			}
		}
	}
	near(t, "X'WX", gram.Data, want.Data, 1e-9)
	got := make([]float64, rows)
	m.Mul(got, w)
	near(t, "Xβ", got, fitted, 1e-12)
	m.MulTransposed(got[:len(columns)], w)
	near(t, "X'v", got[:len(columns)], products, 1e-10)
}

func TestGramIsTheSameAtAnyThreadCount(t *testing.T) {
	m := NewDesign(40_000, mixed(40_000, 5, 0))
	one, _ := m.Gram(task.WithBudget(t.Context(), task.NewBudget(1)), nil)
	four, _ := m.Gram(task.WithBudget(t.Context(), task.NewBudget(4)), nil)
	if one.Rows != 5 || !slices.Equal(one.Data, four.Data) {
		t.Errorf("got %v and %v", one, four)
	}
}

// The matrix min(i, j), counting from 1, has 2 on its inverse's diagonal, but for a last 1, and −1
// beside that. It is larger than a band or a run.
func TestInverseOfAKnownMatrix(t *testing.T) {
	const size = 75
	a, want := vec.NewSquare(size), vec.NewSquare(size)
	for i := range size {
		for j := range i + 1 {
			a.Row(i)[j] = float64(j + 1)
		}
		if want.Row(i)[i] = 1; i < size-1 {
			want.Row(i)[i], want.Row(i)[i+1], want.Row(i + 1)[i] = 2, -1, -1
		}
	}
	factor, err := Factorise(t.Context(), a, Singular)
	if err != nil {
		t.Fatal(err)
	}
	inverse, err := factor.Inverse(t.Context())
	if err != nil || !slices.Equal(inverse.Data, want.Data) {
		t.Errorf("the inverse is wrong, with error %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	seen := 0
	if err := factor.EachInverseRow(ctx, func(int, []float64) { seen++; cancel() }); err == nil || seen > band {
		t.Errorf("once cancelled it gave %d rows and error %v", seen, err)
	}
}

// The matrix is large enough to be shared out, and its whole numbers make every sum exact.
func TestProductsOnSeveralThreads(t *testing.T) {
	const rows, width = 30_001, 40
	columns, beta, v := zeros(width, rows), make([]float64, width), make([]float64, rows)
	product, dots := make([]float64, rows), make([]float64, width)
	for j, column := range columns {
		beta[j] = float64(j - 7)
		for i := 0; i < rows; i += 1 + j { // the later columns are sparse
			column[i], v[i] = float64(i%5+j), float64(i%3)
			product[i] += beta[j] * column[i]
			dots[j] += column[i] * v[i]
		}
	}
	ctx, m := task.WithBudget(t.Context(), task.NewBudget(3)), NewDesign(rows, columns)
	products, got := zeros(2, rows), vec.NewMatrix(2, width)
	if err := m.MulEach(ctx, products, [][]float64{beta, beta}); err != nil || !slices.Equal(products[1], product) {
		t.Errorf("Xβ is wrong, with error %v", err)
	}
	if err := m.Dots(ctx, got, [][]float64{v, v}, stats.Sequence(width)); err != nil || !slices.Equal(got.Row(1), dots) {
		t.Errorf("X'v is %v, with error %v", got.Row(1), err)
	}
}
