package vec

// Matrix is a view of values row by row. Row i starts at Data[i·Stride].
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
	for i, row := range rows {
		copy(out.Row(i), m.Row(row))
	}
	return out
}
