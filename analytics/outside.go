package analytics

import (
	"fmt"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// outside warns of each value of one row that the training data did not have.
func outside(fields []table.Field, row *table.Table) []report.Note {
	warnings := []report.Note{}
	for j, field := range fields {
		switch column := row.Columns[j]; {
		case column.Missing(0), column.Type == table.Text:
		case column.Labelled() && int(column.Codes[0]) >= len(field.Levels):
			warnings = append(warnings, report.Notef("unseen_level", field.Name,
				"The training data has no %s of %q, so the model knows nothing about it.", field.Name, column.Label(0)).Warn())
		case !column.Labelled() && (column.Numbers[0] < field.Min || column.Numbers[0] > field.Max):
			warnings = append(warnings, report.Notef("out_of_range", field.Name,
				"%s is %s, but the training data runs %s. Beyond that the prediction is a guess.", field.Name, column.Label(0), extent(field)).Warn())
		}
	}
	return warnings
}

// noteFarOutside notes a row's first value that leaves the training data by more than their whole
// range, where no interval holds. A little way out is to be expected among many new rows.
func noteFarOutside(info analysis.ModelInfo, rows *table.NewRows) {
	if info.Outcome == "" {
		return // nothing is predicted
	}
	var noted []bool
	for j, field := range info.Fields {
		width := field.Max - field.Min
		if width == 0 || slices.Contains(info.Optional, field.Name) {
			continue
		}
		column := rows.Matched.Columns[j]
		for row, x := range column.Numbers {
			if !(x < field.Min-width || x > field.Max+width) {
				continue
			}
			if noted == nil {
				noted = make([]bool, column.Len())
				rows.Notes = append(rows.Notes, make([]string, column.Len()-len(rows.Notes))...)
			}
			if !noted[row] {
				warning := fmt.Sprintf("%q is far outside the training data, which runs %s, so this is a guess.", field.Name, extent(field))
				noted[row], rows.Notes[row] = true, strings.TrimSpace(rows.Notes[row]+" "+warning)
			}
		}
	}
}

func extent(field table.Field) string {
	write := table.FormatNumber
	if field.Type == table.Date {
		write = table.FormatDate
	}
	return "from " + write(field.Min) + " to " + write(field.Max)
}
