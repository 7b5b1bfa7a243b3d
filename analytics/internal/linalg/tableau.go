package linalg

import "github.com/foldwise/foldwise/analytics/internal/vec"

// Tableau is the cross products of the columns and, last, the outcome, under Goodnight's (1979) sweep operator.
// The last column holds the slopes of the columns that are swept in, and then the residual sum of squares.
type Tableau struct {
	vec.Matrix
	swept  []bool
	floors []float64 // the residual sum of squares below which a column counts as explained
}

// NewTableau takes over the matrix.
func NewTableau(products vec.Matrix) *Tableau {
	t := &Tableau{Matrix: products, swept: make([]bool, products.Rows-1)}
	for j := range products.Rows {
		t.floors = append(t.floors, 1e-10*products.Row(j)[j])
	}
	return t
}

// Effect is the change in the residual sum of squares from sweeping a column in, or out again.
func (t *Tableau) Effect(j int) float64 {
	product := t.Row(j)[t.Rows-1]
	return product * product / t.Row(j)[j]
}

// Best is the column that would remove the most error, or −1. The incumbent, if there is one, wins ties.
func (t *Tableau) Best(incumbent int) int {
	outcome := t.Rows - 1
	best, toBeat := incumbent, -1.0
	if incumbent >= 0 {
		toBeat = t.Effect(incumbent) + t.floors[outcome]
	}
	for j, swept := range t.swept {
		if !swept && t.Row(j)[j] > t.floors[j] && t.Effect(j) > toBeat {
			best, toBeat = j, t.Effect(j)
		}
	}
	return best
}

// Sweep brings a column into the regression, or takes it out again.
func (t *Tableau) Sweep(k int) {
	pivotRow := t.Row(k)
	pivot := pivotRow[k]
	pivotRow[k] = 1
	for j := range pivotRow {
		pivotRow[j] /= pivot
	}
	for i := range t.Rows {
		if row := t.Row(i); i != k {
			factor := row[k]
			row[k] = 0
			vec.Axpy(-factor, pivotRow, row)
		}
	}
	t.swept[k] = !t.swept[k]
}
