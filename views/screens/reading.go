package screens

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/views"
)

// ReadingForm is the controls over how a file is read, with the file's first lines beside them.
type ReadingForm struct {
	Chosen  table.ReadOptions
	Found   table.Format
	Lines   []table.SourceRow
	Refusal Refusal
	// ShortYears is set if the file has years of two digits.
	ShortYears bool
}

// UploadPath is the address of a file in which no table was found.
func UploadPath(token string) string { return "/uploads/" + token }

// laidOut reports whether the format leaves it open where the table lies.
func (f ReadingForm) laidOut() bool {
	return slices.Contains([]string{"delimited", "xlsx", "xls", "ods"}, f.Found.Kind)
}

func (f ReadingForm) hasEncoding() bool {
	return slices.Contains([]string{"delimited", "sav", "dta", "sas7bdat"}, f.Found.Kind)
}

// readingOptions lists an option's choices. The first leaves it to detection, and says what that found.
func readingOptions(option, chosen, found string) []views.Option {
	options := []views.Option{{Label: "Automatic"}}
	if chosen == "" && found != "" {
		options[0].Label += ": " + choiceLabel(option, found)
	}
	for _, choice := range table.Choices(option) {
		options = append(options, views.Option(choice))
	}
	if !slices.ContainsFunc(options, func(o views.Option) bool { return o.Value == chosen }) {
		options = plainOptions([]string{chosen}, options...)
	}
	return options
}

func (f ReadingForm) headerField() views.Field {
	field := views.Field{Name: "header_row", Label: "Row of column names", Help: "Counted from 1. Type 0 if the file has no names."}
	if f.Chosen.HeaderRow != 0 {
		field.Value = strconv.Itoa(max(f.Chosen.HeaderRow, 0))
	}
	field.Type, field.Attrs = "number", templ.Attributes{"min": "0", "placeholder": "Automatic"}
	if f.Chosen.HeaderRow == 0 && f.Found.HeaderRow != 0 {
		field.Attrs["placeholder"] = "Automatic: " + strconv.Itoa(max(f.Found.HeaderRow, 0))
	}
	return f.Refusal.fill(field)
}

func (f ReadingForm) yearField() views.Field {
	field := views.Field{Name: "latest_year", Label: "Latest year", Help: "The last that a year of two digits may mean."}
	if f.Chosen.LatestYear != 0 {
		field.Value = strconv.Itoa(f.Chosen.LatestYear)
	}
	field.Type, field.Attrs = "number", templ.Attributes{"min": "1100", "max": "9999", "placeholder": "Automatic"}
	return f.Refusal.fill(field)
}

// ticked gives a box as it was posted, or else as it was chosen before.
func (f ReadingForm) ticked(name string, chosen bool) bool {
	if f.Refusal.Typed != nil {
		return f.Refusal.Typed.Has(name)
	}
	return chosen
}

// forgetLabel words what was chosen for single columns and rows, or gives "".
func forgetLabel(chosen table.ReadOptions) string {
	var choices []string
	if len(chosen.Columns) > 0 {
		choices = append(choices, "the types and orders set for "+report.Count(len(chosen.Columns), "column"))
	}
	if rows := len(chosen.KeepRows) + len(chosen.SkipRows); rows > 0 {
		choices = append(choices, "the choice to keep or leave out "+report.Count(rows, "row"))
	}
	if choices == nil {
		return ""
	}
	return "Forget " + strings.Join(choices, ", and ")
}

func (d Dataset) correctable(ctx context.Context) bool {
	return d.latest() && canChange(ctx, d.OwnerID)
}

// settledByReading reports whether the controls over the whole file bear on a note.
func settledByReading(note report.Note) bool {
	return slices.Contains([]string{"sheet", "encoding", "ambiguous_number", "ambiguous_date", "other_table", "ragged_rows", "choices_reset"}, note.Code)
}
