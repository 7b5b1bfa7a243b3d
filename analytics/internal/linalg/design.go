// Package linalg holds the matrix products and factorisations that the linear methods build on. Each can be
// cancelled, and gives the same digits on any number of threads.
package linalg

import (
	"sync"

	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// A column with at most one row in sparseShare that is not zero, as most of a category's dummies
// are, is cheaper as a list of entries than as a vector.
const sparseShare = 12

// Design is a read-only view of columns, arranged for the products that linear models need.
type Design struct {
	rows    int
	columns [][]float64
	dense   []int     // the columns that are used as vectors
	sparse  [][]entry // the entries of each of the others, and nil for those
	byRow   func() []entry
}

type entry struct {
	row, column int32
	value       float64
}

// NewDesign arranges columns of the given length. It shares them, and never changes them.
func NewDesign(rows int, columns [][]float64) *Design {
	m := &Design{rows: rows, columns: columns, sparse: make([][]entry, len(columns))}
	m.byRow = sync.OnceValue(m.sortByRow)
	room := make([]entry, rows/sparseShare)
	for j, column := range columns {
		if m.sparse[j] = entriesOf(j, column, room); m.sparse[j] == nil {
			m.dense = append(m.dense, j)
		}
	}
	return m
}

// WithOnes puts an intercept's column before the others.
func WithOnes(rows int, columns [][]float64) [][]float64 {
	ones := make([]float64, rows)
	for i := range ones {
		ones[i] = 1
	}
	return append([][]float64{ones}, columns...)
}

// entriesOf gives nil for a column whose entries do not fit in room.
func entriesOf(j int, column []float64, room []entry) []entry {
	count := 0
	for i, v := range column {
		if v == 0 {
			continue
		}
		if count == len(room) {
			return nil
		}
		room[count] = entry{int32(i), int32(j), v}
		count++
	}
	return append([]entry{}, room[:count]...)
}

// Rows is the length of each column.
func (m *Design) Rows() int { return m.rows }

// Width is the number of columns.
func (m *Design) Width() int { return len(m.columns) }

// Column is a view of one column.
func (m *Design) Column(j int) []float64 { return m.columns[j] }

// Dot is Σ xᵢvᵢ for column j.
func (m *Design) Dot(j int, v []float64) float64 {
	if m.sparse[j] == nil {
		return vec.Dot(m.columns[j], v)
	}
	sum := 0.0
	for _, e := range m.sparse[j] {
		sum += e.value * v[e.row]
	}
	return sum
}

// WeightedDot is Σ wᵢxᵢvᵢ for column j.
func (m *Design) WeightedDot(w []float64, j int, v []float64) float64 {
	if m.sparse[j] == nil {
		return vec.WeightedDot(w, m.columns[j], v)
	}
	sum, v := 0.0, v[:len(w)]
	for _, e := range m.sparse[j] {
		sum += e.value * w[e.row] * v[e.row]
	}
	return sum
}

// Axpy adds a times column j to out.
func (m *Design) Axpy(a float64, j int, out []float64) {
	if m.sparse[j] == nil {
		vec.Axpy(a, m.columns[j], out)
		return
	}
	for _, e := range m.sparse[j] {
		out[e.row] += a * e.value
	}
}
