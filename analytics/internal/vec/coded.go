package vec

import (
	"context"
	"slices"
)

// Coded is [Points] for tables with dummies. A run of coordinates in which the points show few
// patterns is held as one byte a point. A query is compared with each pattern once, and each point
// then costs a look-up. Nothing is approximated, and equal points still get equal answers.
type Coded struct {
	dims  int
	runs  []run
	loose []int   // the coordinates in no run; unused if there are no runs
	plain *Points // in those coordinates
}

// Uncoded holds points as they are.
func Uncoded(p *Points) *Coded { return &Coded{dims: p.dims, plain: p} }

// Load replaces the points with a source's rows.
func (c *Coded) Load(ctx context.Context, source Source) error {
	if c.plain == nil {
		c.plain = &Points{}
	}
	_, c.dims = source.Shape()
	if c.runs = findRuns(ctx, source); c.runs == nil {
		return c.plain.Load(ctx, source)
	}
	c.loose = c.loose[:0]
	for k, runs := 0, c.runs; k < c.dims; {
		if len(runs) > 0 && runs[0].from == k {
			k, runs = k+runs[0].patterns.dims, runs[1:]
		} else {
			k, c.loose = k+1, append(c.loose, k)
		}
	}
	return c.plain.Load(ctx, narrowed{source, c.loose, NewMatrix(Panel, c.dims)})
}

// narrowed is some columns of a source, for one reader that takes at most a [Panel] at a time.
type narrowed struct {
	source  Source
	columns []int
	buffer  Matrix
}

func (n narrowed) Shape() (rows, cols int) {
	rows, _ = n.source.Shape()
	return rows, len(n.columns)
}

func (n narrowed) Read(dst Matrix, first int) {
	n.source.Read(n.buffer.Span(0, dst.Rows), first)
	copyColumns(dst, n.buffer, n.columns)
}

func copyColumns(dst, from Matrix, columns []int) {
	for i := range dst.Rows {
		row, whole := dst.Row(i), from.Row(i)
		for j, k := range columns {
			row[j] = whole[k]
		}
	}
}

// Len is the number of points.
func (c *Coded) Len() int { return c.plain.n }

// Dims is the number of coordinates.
func (c *Coded) Dims() int { return c.dims }

// HeldDims is the number of coordinates that are held, and compared, in full.
func (c *Coded) HeldDims() int { return c.plain.dims }

// Point copies point i into dst.
func (c *Coded) Point(dst []float64, i int) {
	if c.runs == nil {
		c.plain.Point(dst, i)
		return
	}
	for j, k := range c.loose {
		dst[k] = c.plain.At(i, j)
	}
	for _, r := range c.runs {
		r.patterns.Point(dst[r.from:], int(r.codes[i]))
	}
}

// Measure is what a comparison gives.
type Measure bool

// The measures.
const (
	SquaredDistance Measure = true
	DotProduct      Measure = false
)

// Queries is rows made ready for one set of points. Its memory serves again.
type Queries struct {
	measure Measure
	loose   Matrix
	// tables holds, query by query and run by run, the measure against each pattern.
	tables, copied []float64
}

// Prepare makes rows ready. They must stay as they are while q is in use.
func (c *Coded) Prepare(q *Queries, rows Matrix, measure Measure) {
	if q.measure, q.loose = measure, rows; c.runs == nil || rows.Rows == 0 {
		return
	}
	stride := len(c.runs) * mostPatterns
	q.copied, q.tables = slices.Grow(q.copied, rows.Rows*len(c.loose)), slices.Grow(q.tables, rows.Rows*stride)
	q.loose = View(q.copied, rows.Rows, len(c.loose))
	copyColumns(q.loose, rows, c.loose)
	for at, r := range c.runs {
		table := Matrix{Rows: rows.Rows, Cols: r.patterns.n, Stride: stride, Data: q.tables[at*mostPatterns : rows.Rows*stride]}
		r.patterns.compare(table, Matrix{Rows: rows.Rows, Cols: r.patterns.dims, Stride: rows.Stride, Data: rows.Data[r.from:]}, 0, bool(measure))
	}
}

// Compare sets dst's element i, j to the measure between query first + i and point from + j. The
// rules are those of [Points.SquaredDistances].
func (c *Coded) Compare(dst Matrix, q *Queries, first, from int) {
	c.plain.compare(dst, q.loose.Span(first, first+dst.Rows), from, bool(q.measure))
	for i := range dst.Rows {
		table := func(run int) *[mostPatterns]float64 {
			at := ((first+i)*len(c.runs) + run) * mostPatterns
			return (*[mostPatterns]float64)(q.tables[at : at+mostPatterns])
		}
		at := 0
		for ; at+1 < len(c.runs); at += 2 {
			addLookupPairs(dst.Row(i), table(at), table(at+1), c.runs[at].codes[from:], c.runs[at+1].codes[from:])
		}
		if at < len(c.runs) {
			addLookups(dst.Row(i), table(at), c.runs[at].codes[from:])
		}
	}
}

func addLookups(dst []float64, table *[mostPatterns]float64, codes []uint8) {
	for j, code := range codes[:len(dst)] {
		dst[j] += table[code]
	}
}

// addLookupPairs halves the passes over dst.
func addLookupPairs(dst []float64, tableA, tableB *[mostPatterns]float64, codesA, codesB []uint8) {
	codesB = codesB[:len(dst)]
	for j, code := range codesA[:len(dst)] {
		dst[j] += tableA[code] + tableB[codesB[j]]
	}
}
