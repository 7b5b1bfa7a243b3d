package vec

import (
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func random(rows, cols int, seed uint64) (Matrix, *mat.Dense) {
	data := normals(rows*cols, seed)
	return View(data, rows, cols), mat.NewDense(rows, cols, data)
}

func transposed(m *mat.Dense) Matrix {
	raw := mat.DenseCopyOf(m.T()).RawMatrix()
	return View(raw.Data, raw.Rows, raw.Cols)
}

var shapes = [][3]int{{1, 1, 1}, {4, 3, 16}, {5, 9, 17}, {3, 70, 7}, {67, 130, 41}, {6, 5, 531}, {7, 2100, 4}}

// The truth is gonum's product.
func TestProducts(t *testing.T) {
	eachSet(t, func(t *testing.T) {
		for _, s := range shapes {
			a, denseA := random(s[0], s[1], 1)
			b, denseB := random(s[1], s[2], 2)
			c, _ := random(s[0], s[2], 3)
			var want mat.Dense
			want.Mul(denseA, denseB)
			Mul(c, a, b)
			agree(t, "Mul", c.Data, want.RawMatrix().Data)
			TransMul(c, transposed(denseA), b)
			agree(t, "TransMul", c.Data, want.RawMatrix().Data)
			AddDots(c, a.RowViews(), transposed(denseB).RowViews())
			want.Scale(2, &want)
			agree(t, "AddDots", c.Data, want.RawMatrix().Data)
		}
	})
}

func TestPointsAgainstGonum(t *testing.T) {
	eachSet(t, func(t *testing.T) {
		for _, s := range shapes {
			queries, _ := random(s[0], min(s[1], 200), 1)
			rows, _ := random(s[2], queries.Cols, 2)
			points, from := Pack(rows, nil), s[2]/2/Panel*Panel
			distances, dots := NewMatrix(s[0], Padded(s[2])), NewMatrix(s[0], Padded(s[2]))
			distances.Cols, dots.Cols = s[2]-from, s[2]-from
			points.SquaredDistances(distances, queries, from)
			points.Dots(dots, queries, from)
			point := make([]float64, rows.Cols)
			for j := range dots.Cols {
				points.Point(point, from+j)
				agree(t, "Point", point, rows.Row(from+j))
				for i := range queries.Rows {
					d := floats.Distance(queries.Row(i), point, 2)
					agree(t, "distance and dot", []float64{distances.Row(i)[j], dots.Row(i)[j]},
						[]float64{d * d, floats.Dot(queries.Row(i), point)})
				}
			}
		}
	})
}

func BenchmarkMul(b *testing.B) {
	x, _ := random(256, 256, 1)
	c := NewMatrix(256, 256)
	benchmark(b, func() { Mul(c, x, x) })
}

func BenchmarkSquaredDistances(b *testing.B) {
	queries, _ := random(8, 20, 1)
	rows, _ := random(128, 20, 2)
	eachSet(b, func(b *testing.B) {
		points, dst := Pack(rows, nil), NewMatrix(8, 128)
		for b.Loop() {
			points.SquaredDistances(dst, queries, 0)
		}
	})
}
