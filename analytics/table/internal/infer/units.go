package infer

import (
	"strings"
	"unicode"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/scan"
)

const longestUnit = len("minutes")

// typedUnits warns of measurements with their unit beside them, such as "39.1 mm". They stay labels,
// since nothing could convert a new row's "4 cm". A few doses or sizes are a category as they stand.
func typedUnits(name string, c *scan.Column, e *Evidence) []report.Note {
	var example, unit string
	distinct, others := 0, 0
	for i, raw := range c.Texts {
		text := cell.New(raw)
		if text.Missingness() != cell.Present {
			continue
		}
		figures := strings.TrimRightFunc(text.Text, func(r rune) bool { return !unicode.IsDigit(r) })
		after := strings.TrimSpace(text.Text[len(figures):])
		if after == "" || len(after) > longestUnit || strings.Contains(after, " ") || !isNumber(cell.Cell{Text: figures}) {
			if others += c.Counts[i]; !e.mostly(e.present - others) {
				return nil
			}
		} else if distinct++; example == "" {
			example, unit = text.Text, after
		} else if after != unit && !strings.Contains(text.Text, " ") { // seats and part numbers: 12A, 14C
			return nil
		}
	}
	if distinct <= fewValues {
		return nil
	}
	return []report.Note{report.Notef("units_in_cells", name, "%s was read as labels, because its figures have words beside them, as in %s. If it is a quantity, give it in one unit and name that in the header alone.",
		cell.Quote(name), cell.Quote(example)).Warn()}
}

func isNumber(text cell.Cell) bool {
	_, point := text.Number(cell.Point)
	_, comma := text.Number(cell.Comma)
	return point || comma
}
