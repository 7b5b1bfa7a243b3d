package infer

import (
	"strings"
	"unicode"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/scan"
)

const longestUnit = len("minutes")

// mixedUnits warns of measurements in several units, such as "39.1 mm" and "4 cm". They stay labels,
// since nothing here converts them. A few doses or sizes are a category as they stand.
func mixedUnits(name string, c *scan.Column, e *Evidence) []report.Note {
	var example, unit string
	distinct, others := 0, 0
	for i, raw := range c.Texts {
		text := cell.New(raw)
		if text.Missingness() != cell.Present {
			continue
		}
		figures := strings.TrimRightFunc(text.Text, func(r rune) bool { return !unicode.IsDigit(r) })
		after := strings.TrimSpace(text.Text[len(figures):])
		if after == "" || len(after) > longestUnit || strings.Contains(after, " ") || !(cell.Cell{Text: figures}).IsNumber() {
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
	return []report.Note{report.Notef("units_in_cells", name, "%s was read as labels, because its figures have different words beside them, as in %s. If it is a quantity, give all of it in one unit.",
		cell.Quote(name), cell.Quote(example)).Warn()}
}
