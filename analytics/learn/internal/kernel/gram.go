package kernel

import (
	"context"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/task"
)

// gram is the kernel among some rows of x. Its values are worked out when needed, unless it holds
// them.
type gram struct {
	kernel function
	x      vec.Selection
	values vec.Matrix // padded; empty unless held
}

// expansion is the function Σ weights[i]·kernel(row rows[i], ·).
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

func (g gram) size() int  { return len(g.x.Rows) }
func (g gram) held() bool { return g.values.Rows > 0 }

// among is the kernel among some of the rows, not held.
func (g gram) among(rows []int) gram {
	return gram{kernel: g.kernel, x: vec.Selection{From: g.x.From, Rows: stats.Gather(g.x.Rows, rows)}}
}

// hold is the kernel among some of the rows, with its values in r.
func (g gram) hold(ctx context.Context, rows []int, r *room) (gram, error) {
	part := g.among(rows)
	if part.values = r.square(len(rows)); !g.held() {
		return part, part.fill(ctx, &r.points)
	}
	for i, row := range rows {
		from, to := g.values.Row(row), part.values.Row(i)
		for j, column := range rows {
			to[j] = from[column]
		}
	}
	return part, nil
}

// fill works out the lower triangle in bands of rows, and mirrors each.
func (g gram) fill(ctx context.Context, points *vec.Coded) error {
	const band = 2 * vec.Panel
	if err := points.Load(ctx, g.x); err != nil {
		return err
	}
	bands, scratch := (g.size()+band-1)/band, make([]bench, task.Threads(ctx))
	return task.For(ctx, bands, func(worker, b int) error {
		s := &scratch[worker]
		if s.rows.Rows == 0 {
			s.rows = vec.NewMatrix(band, points.Dims())
		}
		from := (bands - 1 - b) * band // the longest first
		to := min(from+band, g.size())
		rows, values := s.rows.Span(0, to-from), g.values.Span(from, to)
		values.Cols = to
		g.x.Read(rows, from)
		g.kernel.block(values, s, points)
		for j := range from {
			mirrored := g.values.Row(j)[from:to]
			for i := range mirrored {
				mirrored[i] = values.Data[i*values.Stride+j]
			}
		}
		return nil
	})
}

// subtract takes the expansion's value at each row from dst.
func (g gram) subtract(ctx context.Context, dst []float64, e expansion, r *room) error {
	if g.held() {
		for i, row := range e.rows {
			vec.Axpy(-e.weights[i], g.values.Row(row), dst)
		}
		return ctx.Err()
	}
	e.rows = stats.Gather(g.x.Rows, e.rows)
	if g.kernel.Kind == linear {
		direction := e.direction(g.x.From)
		for i, row := range g.x.Rows {
			dst[i] -= vec.Dot(direction, g.x.From.Row(row))
		}
		return ctx.Err()
	}
	const chunk = 1024
	for from := 0; from < len(e.rows); from += chunk {
		to := min(from+chunk, len(e.rows))
		if err := r.points.Load(ctx, vec.Selection{From: g.x.From, Rows: e.rows[from:to]}); err != nil {
			return err
		}
		err := g.kernel.eachRow(ctx, g.x, &r.points, func(i int, values []float64) { dst[i] -= vec.Dot(values, e.weights[from:to]) })
		if err != nil {
			return err
		}
	}
	return nil
}
