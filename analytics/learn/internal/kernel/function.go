package kernel

import (
	"context"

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

// bench is one worker's scratch space.
type bench struct {
	rows, values vec.Matrix
	queries      vec.Queries
}

// block sets dst to the kernel between each of the bench's first rows and the first points. dst's rows
// must be padded.
func (f function) block(dst vec.Matrix, b *bench, points *vec.Coded) {
	measure := vec.DotProduct
	if f.Kind == radial {
		measure = vec.SquaredDistance
	}
	points.Prepare(&b.queries, b.rows.Span(0, dst.Rows), measure)
	points.Compare(dst, &b.queries, 0, 0)
	for i := range dst.Rows {
		f.shape(dst.Row(i))
	}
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
func (f function) eachRow(ctx context.Context, queries vec.Source, points *vec.Coded, use func(query int, values []float64)) error {
	const batchWork = 1 << 22
	count, dims := queries.Shape()
	strip := min(64, 8*(1+points.HeldDims()/32)) // long points must serve more queries to repay their reading
	batch := strip * (1 + batchWork/(strip*(points.Len()+vec.Panel)*(dims+16)))
	scratch := make([]bench, task.Threads(ctx))
	return task.For(ctx, (count+batch-1)/batch, func(worker, b int) error {
		s := &scratch[worker]
		if s.rows.Rows == 0 {
			s.rows, s.values = vec.NewMatrix(min(strip, count), dims), padded(min(strip, count), points.Len())
		}
		for first, end := b*batch, min((b+1)*batch, count); first < end; first += strip {
			rows, values := s.rows.Span(0, min(strip, end-first)), s.values.Span(0, min(strip, end-first))
			queries.Read(rows, first)
			f.block(values, s, points)
			for i := range values.Rows {
				use(first+i, values.Row(i))
			}
		}
		return nil
	})
}
