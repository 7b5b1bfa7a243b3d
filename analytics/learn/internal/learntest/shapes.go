package learntest

import (
	"math"
	"testing"

	"github.com/foldwise/foldwise/analytics/learn"
)

// Shape is a kind of table that takes its own path through the learners.
type Shape struct {
	Name string
	Make func() *learn.Data
}

// Shapes lists those that the benchmarks cover.
func Shapes() []Shape {
	return []Shape{
		{"wide", func() *learn.Data { return Friedman(200, 10_000, 0, 1, 1) }},
		{"square", func() *learn.Data { return Friedman(2000, 2000, 2, 2, 1) }},
		{"levels", func() *learn.Data { return WithLevels(Friedman(30_000, 5, 0, 2, 1), 2, 5, 12, 30, 100, 300) }},
		{"missing values", func() *learn.Data { return overwritten(Friedman(30_000, 20, 2, 2, 1), 0.2, math.NaN()) }},
		{"sparse", func() *learn.Data { return overwritten(Friedman(15_000, 100, 2, 2, 1), 0.95, 0) }},
		{"classes", func() *learn.Data { return Friedman(15_000, 20, 26, 1, 1) }},
		{"long", func() *learn.Data { return Friedman(80_000, 20, 2, 2, 1) }},
	}
}

// WithLevels adds a category of each size, whose levels move a numeric outcome by up to 3 either way.
func WithLevels(d *learn.Data, sizes ...int) *learn.Data {
	for j, size := range sizes {
		f := Category(d.X.Rows, size, uint64(100+j))
		d.X.Features = append(d.X.Features, f)
		for i, level := range f.Values {
			d.Y[i] += 3 * math.Sin(level*level+float64(j))
		}
	}
	return d
}

// overwritten sets a share of the uniform values, chosen by their late digits.
func overwritten(d *learn.Data, share, with float64) *learn.Data {
	for _, f := range d.X.Features {
		for i, v := range f.Values {
			if math.Mod(v*1e6, 1) < share {
				f.Values[i] = with
			}
		}
	}
	return d
}

// BenchmarkShapes times a method's fit, and its predictions for the same rows, on every shape.
func BenchmarkShapes(b *testing.B, family []*learn.Learner, method string, p learn.Params) {
	b.Helper()
	for _, shape := range Shapes() {
		b.Run(shape.Name, func(b *testing.B) {
			d := shape.Make()
			b.Run("fit", func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					Fit(b, family, method, d, p)
				}
			})
			b.Run("predict", func(b *testing.B) {
				m := Fit(b, family, method, d, p)
				for b.Loop() {
					Predict(b, m, d.X)
				}
			})
		})
	}
}
