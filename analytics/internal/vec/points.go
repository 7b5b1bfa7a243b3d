package vec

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
	p := &Points{n: len(rows), dims: m.Cols, width: tileWidth()}
	if rows == nil {
		p.n = m.Rows
	}
	p.data = make([]float64, Padded(p.n)*p.dims)
	for i := range p.n {
		row, start := i, p.start(i)
		if rows != nil {
			row = rows[i]
		}
		for k, v := range m.Row(row) {
			p.data[start+k*p.width] = v
		}
	}
	return p
}

func (p *Points) start(i int) int { return i/p.width*p.width*p.dims + i%p.width }

// Len is the number of points.
func (p *Points) Len() int { return p.n }

// Dims is the number of coordinates.
func (p *Points) Dims() int { return p.dims }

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
	s := strip{
		b: p.data[from*p.dims:], aStep: 1, bStep: p.width, bTile: p.width * p.dims,
		depth: p.dims, tiles: (dst.Cols + p.width - 1) / p.width, distance: distance,
	}
	s.run(dst, queries.Data, queries.Stride)
}
