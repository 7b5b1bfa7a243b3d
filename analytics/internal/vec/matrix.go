package vec

// Matrix is a view of values row by row. Row i starts at Data[i·Stride]. It is the engine's one dense
// matrix type. gonum's Dense cannot have zero rows or columns, which a fit without features has, and
// its products do not use the AVX2 and AVX-512 kernels of this package.
type Matrix struct {
	Rows, Cols, Stride int
	Data               []float64
}

// NewMatrix makes a matrix of zeros.
func NewMatrix(rows, cols int) Matrix { return View(make([]float64, rows*cols), rows, cols) }

// View reads the start of data as a matrix, without copying.
func View(data []float64, rows, cols int) Matrix {
	return Matrix{Rows: rows, Cols: cols, Stride: cols, Data: data[:rows*cols]}
}

// Row is a view of one row.
func (m Matrix) Row(i int) []float64 { return m.Data[i*m.Stride : i*m.Stride+m.Cols] }

// RowViews lists every row.
func (m Matrix) RowViews() [][]float64 {
	rows := make([][]float64, m.Rows)
	for i := range rows {
		rows[i] = m.Row(i)
	}
	return rows
}

// Span is a view of the rows from one up to, but not including, another.
func (m Matrix) Span(from, to int) Matrix {
	m.Rows, m.Data = to-from, m.Data[min(from*m.Stride, len(m.Data)):]
	return m
}

// Take copies the given rows.
func (m Matrix) Take(rows []int) Matrix {
	out := NewMatrix(len(rows), m.Cols)
	Selection{m, rows}.Read(out, 0)
	return out
}

// Source is rows that are copied out a few at a time, so that they need never all be held.
type Source interface {
	Shape() (rows, cols int)
	// Read fills dst with the rows from first on. It is safe for concurrent use.
	Read(dst Matrix, first int)
}

// Shape implements [Source].
func (m Matrix) Shape() (rows, cols int) { return m.Rows, m.Cols }

// Read implements [Source].
func (m Matrix) Read(dst Matrix, first int) {
	for i := range dst.Rows {
		copy(dst.Row(i), m.Row(first+i))
	}
}

// Selection is some rows of a matrix.
type Selection struct {
	From Matrix
	Rows []int
}

// Shape implements [Source].
func (s Selection) Shape() (rows, cols int) { return len(s.Rows), s.From.Cols }

// Read implements [Source].
func (s Selection) Read(dst Matrix, first int) {
	for i := range dst.Rows {
		copy(dst.Row(i), s.From.Row(s.Rows[first+i]))
	}
}
