package design

import (
	"math"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/shape"
	"github.com/foldwise/foldwise/analytics/table"
)

// noteMissingCodes warns of numbers such as -999 in the outcome or a predictor. They stay numbers,
// since only the user knows.
func (b *builder) noteMissingCodes(d *Design) {
	if b.formula.Left != nil {
		for _, name := range b.formula.Left.Columns() {
			if c := b.columns[name]; c != nil {
				b.noteMissingCode(c, span(c.Numbers, math.NaN(), math.NaN()))
			}
		}
	}
	for _, field := range d.fields {
		b.noteMissingCode(b.columns[field.Name], [2]float64{field.Min, field.Max})
	}
}

func (b *builder) noteMissingCode(c *table.Column, ends [2]float64) {
	if c.Type != table.Number {
		return
	}
	if codes, rows := missingCodes(c.Numbers, ends); rows > 0 {
		b.notes = append(b.notes, report.Notef("gap_code", c.Name,
			"%q is %s in %s, far from its other values. If that stands for a missing value, mark it as one: it is used as a number.",
			c.Name, strings.Join(codes, " or "), report.Count(rows, "row")).Warn().
			WithRemedy("Treat it as missing", "shape", []shape.Step{{Kind: shape.Missing, Columns: []string{c.Name}, Values: codes}}))
	}
}

// missingCodes finds an end of the values that is all nines, and lies further from the other values than
// those lie from each other.
func missingCodes(values []float64, ends [2]float64) (codes []string, rows int) {
	for side, end := range ends {
		if !allNines(end) {
			ends[side] = math.NaN()
		}
	}
	if math.IsNaN(ends[0]) && math.IsNaN(ends[1]) {
		return nil, 0
	}
	rest := span(values, ends[0], ends[1])
	for _, end := range ends {
		if width := rest[1] - rest[0]; width > 0 && max(rest[0]-end, end-rest[1]) > width {
			codes = append(codes, table.FormatNumber(end))
			for _, x := range values {
				if x == end {
					rows++
				}
			}
		}
	}
	return codes, rows
}

// span gives the least and greatest value, apart from missing values and two given values.
func span(values []float64, skip, skipToo float64) [2]float64 {
	least, most := math.Inf(1), math.Inf(-1)
	for _, x := range values {
		if x < least && x != skip && x != skipToo {
			least = x
		}
		if x > most && x != skip && x != skipToo {
			most = x
		}
	}
	return [2]float64{least, most}
}

func allNines(x float64) bool {
	return slices.Contains([]float64{99, 999, 9999, 99999, 999999, 9999999, 99999999, 999999999}, math.Abs(x))
}
