package vec

import "context"

// Points is a set of points laid out for comparing queries with many of them at once: tiles of
// neighbouring points, each coordinate by coordinate.
type Points struct {
	n, dims, width int
	data           []float64
}

// Padded rounds n up to a multiple of [Panel].
func Padded(n int) int { return (n + Panel - 1) / Panel * Panel }

// Pack copies the given rows of m as points. Nil rows means all.
func Pack(m Matrix, rows []int) *Points {
	var source Source = Selection{m, rows}
	if rows == nil {
		source = m
	}
	p := &Points{}
	_ = p.Load(context.Background(), source) // it fails only when cancelled
	return p
}

// Load replaces the points with a source's rows, in the same memory if there is room.
func (p *Points) Load(ctx context.Context, source Source) error {
	p.n, p.dims = source.Shape()
	size := Padded(p.n) * p.dims
	if p.width = tileWidth(); size > cap(p.data) {
		p.data = make([]float64, size)
	}
	p.data = p.data[:size]
	buffer := NewMatrix(min(p.n, Panel), p.dims)
	for first := 0; first < p.n && size > 0 && ctx.Err() == nil; first += Panel {
		rows := buffer.Span(0, min(Panel, p.n-first))
		source.Read(rows, first)
		for i := range rows.Rows {
			tile := p.data[p.start(first+i):]
			for k, v := range rows.Row(i) {
				tile[k*p.width] = v
			}
		}
	}
	return ctx.Err()
}

// start is the place of a point's first coordinate. The width is a power of two.
func (p *Points) start(i int) int { return i&-p.width*p.dims + i&(p.width-1) }

// Len is the number of points.
func (p *Points) Len() int { return p.n }

// Dims is the number of coordinates.
func (p *Points) Dims() int { return p.dims }

// At is coordinate k of point i.
func (p *Points) At(i, k int) float64 { return p.data[p.start(i)+k*p.width] }

// Reorder makes point i what point order[i] was.
func (p *Points) Reorder(order []int) {
	values := make([]float64, p.n)
	for k := range p.dims {
		for i, from := range order {
			values[i] = p.At(from, k)
		}
		for i, v := range values {
			p.data[p.start(i)+k*p.width] = v
		}
	}
}

// Point copies point i into dst.
func (p *Points) Point(dst []float64, i int) {
	start := p.start(i)
	for k := range p.dims {
		dst[k] = p.data[start+k*p.width]
	}
}

// SquaredDistances sets dst's element i, j to the squared distance from query i to point
// from + j. It sums squared differences, so nothing cancels and equal points get equal distances.
//
// from must be a multiple of [Panel], and each row of dst must have room for Padded(dst.Cols)
// values, of which the extra ones are overwritten.
func (p *Points) SquaredDistances(dst, queries Matrix, from int) { p.compare(dst, queries, from, true) }

// Dots is like [Points.SquaredDistances], for dot products.
func (p *Points) Dots(dst, queries Matrix, from int) { p.compare(dst, queries, from, false) }

func (p *Points) compare(dst, queries Matrix, from int, distance bool) {
	mustFit(dst.Rows == queries.Rows && queries.Cols == p.dims &&
		from%Panel == 0 && from+dst.Cols <= p.n && dst.Stride >= Padded(dst.Cols))
	if p.dims == 0 || dst.Cols == 0 {
		for i := range dst.Rows {
			clear(dst.Row(i))
		}
		return
	}
	const cachedValues = 1 << 15 // a block of points stays in cache while every query passes over it
	block := Padded(cachedValues/p.dims + 1)
	for lo := 0; lo < dst.Cols; lo += block {
		s := strip{
			b: p.data[(from+lo)*p.dims:], aStep: 1, bStep: p.width, bTile: p.width * p.dims,
			depth: p.dims, tiles: (min(block, dst.Cols-lo) + p.width - 1) / p.width, distance: distance,
		}
		s.run(Matrix{Rows: dst.Rows, Stride: dst.Stride, Data: dst.Data[min(lo, len(dst.Data)):]}, queries.Data, queries.Stride)
	}
}
