package design

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/table"
)

// A row's note stops growing at this length, however many of its cells are missing values.
const (
	longestRowNote = 200
	rowNoteCut     = " There is more."
)

// rowNotes collects why rows lack a value. It allocates nothing until one does.
type rowNotes struct {
	rows  int
	texts []string
}

func (n *rowNotes) list() []string { return n.texts }

func (n *rowNotes) add(row int, sentence string) {
	if n.texts == nil {
		n.texts = make([]string, n.rows)
	}
	switch text := n.texts[row]; {
	case text == "":
		n.texts[row] = sentence
	case strings.HasSuffix(text, rowNoteCut), strings.Contains(text, sentence):
	case len(text) > longestRowNote:
		n.texts[row] += rowNoteCut
	default:
		n.texts[row] += " " + sentence
	}
}

// explain notes each row where a variable has no value.
func (n *rowNotes) explain(e *formula.Expr, value *table.Column, undefined []int, source columns) {
	for _, row := range undefined {
		n.add(row, e.String()+" has no finite value.")
	}
	if !slices.ContainsFunc(value.Numbers, math.IsNaN) && !slices.Contains(value.Codes, -1) {
		return
	}
	for _, name := range e.Columns() {
		c, sentence := source[name], strconv.Quote(name)+" is blank."
		for row := range n.rows {
			if value.Missing(row) && c.Missing(row) {
				n.add(row, sentence)
			}
		}
	}
}

// overflows turns infinities into missing values, in place.
func (n *rowNotes) overflows(name string, values []float64) []float64 {
	for row, x := range values {
		if math.IsInf(x, 0) {
			values[row] = math.NaN()
			n.add(row, name+" has no finite value.")
		}
	}
	return values
}
