package kernel

import (
	"context"
	"math"

	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/task"
)

type kind string

const (
	linear     kind = "linear"     // x·z
	polynomial kind = "polynomial" // (scale·x·z + offset)^degree
	radial     kind = "radial"     // exp(−scale·|x − z|²)
	sigmoid    kind = "sigmoid"    // tanh(scale·x·z + offset)
)

// function is a kernel. It is part of saved models.
type function struct {
	Kind   kind    `json:"kind"`
	Scale  float64 `json:"scale,omitempty"`
	Offset float64 `json:"offset,omitempty"`
	Degree int     `json:"degree,omitempty"`
}

func (f function) valid() bool {
	switch f.Kind {
	case polynomial:
		return f.Degree >= 1 && f.Degree <= mostDegree
	case radial:
		return f.Scale > 0
	}
	return f.Kind == linear || f.Kind == sigmoid
}

// block sets dst to the kernel between each query and each point. dst's rows must be padded.
func (f function) block(dst, queries vec.Matrix, points *vec.Points) {
	if f.Kind == radial {
		points.SquaredDistances(dst, queries, 0)
	} else {
		points.Dots(dst, queries, 0)
	}
	for i := range dst.Rows {
		f.shape(dst.Row(i))
	}
}

// self is the kernel between each row and itself.
func (f function) self(rows vec.Matrix) []float64 {
	values := make([]float64, rows.Rows)
	if f.Kind != radial {
		for i := range values {
			values[i] = vec.Dot(rows.Row(i), rows.Row(i))
		}
	}
	f.shape(values)
	return values
}

// shape turns squared distances or dot products into kernel values.
func (f function) shape(values []float64) {
	switch f.Kind {
	case radial:
		vec.ExpScaled(values, -f.Scale, values)
	case polynomial:
		for i, v := range values {
			base, power := f.Scale*v+f.Offset, 1.0
			for range f.Degree {
				power *= base
			}
			values[i] = power
		}
	case sigmoid: // tanh u = 2·logistic(2u) − 1
		for i, v := range values {
			values[i] = 2 * (f.Scale*v + f.Offset)
		}
		vec.Logistic(values, values)
		for i, v := range values {
			values[i] = 2*v - 1
		}
	case linear:
	}
}

// padded makes a matrix with the room that [function.block] needs.
func padded(rows, cols int) vec.Matrix {
	m := vec.NewMatrix(rows, vec.Padded(cols))
	m.Cols = cols
	return m
}

// eachRow passes each query's kernel values against all the points to use, from several goroutines.
func (f function) eachRow(ctx context.Context, queries vec.Matrix, points *vec.Points, use func(query int, values []float64)) error {
	const strip, batchWork = 8, 1 << 22
	batch := strip * int(math.Ceil(batchWork/float64(strip*(points.Len()+vec.Panel)*(points.Dims()+16))))
	scratch := make([]vec.Matrix, task.Threads(ctx))
	return task.For(ctx, (queries.Rows+batch-1)/batch, func(worker, b int) error {
		if scratch[worker].Rows == 0 {
			scratch[worker] = padded(min(strip, queries.Rows), points.Len())
		}
		for first, end := b*batch, min((b+1)*batch, queries.Rows); first < end; first += strip {
			dst := scratch[worker].Span(0, min(strip, end-first))
			f.block(dst, queries.Span(first, first+dst.Rows), points)
			for i := range dst.Rows {
				use(first+i, dst.Row(i))
			}
		}
		return nil
	})
}

// expansion is the function Σ weights[i]·kernel(x[rows[i]], ·).
type expansion struct {
	rows    []int
	weights []float64
}

// direction is Σ weights[i]·x[rows[i]], to which a linear kernel's expansion comes down.
func (e expansion) direction(x vec.Matrix) []float64 {
	sum := make([]float64, x.Cols)
	for i, row := range e.rows {
		vec.Axpy(e.weights[i], x.Row(row), sum)
	}
	return sum
}

// addTo adds scale times the expansion's value at each query to dst.
func (e expansion) addTo(ctx context.Context, dst []float64, scale float64, f function, x, queries vec.Matrix) error {
	if f.Kind == linear || len(e.rows) == 0 {
		direction := e.direction(x)
		for i := range dst {
			dst[i] += scale * vec.Dot(direction, queries.Row(i))
		}
		return ctx.Err()
	}
	return f.eachRow(ctx, queries, vec.Pack(x, e.rows), func(i int, values []float64) {
		dst[i] += scale * vec.Dot(values, e.weights)
	})
}
