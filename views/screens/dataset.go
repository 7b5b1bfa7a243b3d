package screens

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/internal/samples"
	"github.com/foldwise/foldwise/views"
)

// The tabs of a dataset, as its addresses name them.
const (
	ColumnsTab  = ""
	RowsTab     = "rows"
	ShapeTab    = "shape"
	PlotsTab    = "plots"
	RunsTab     = "runs"
	ReadingTab  = "reading"
	SettingsTab = "settings"
)

// Dataset is the frame that all of a dataset's tabs share.
type Dataset struct {
	*db.Dataset
	// Showing is the version on the page, which may not be the latest.
	Showing db.Version
	Profile *table.Profile
	Tab     string
}

func (d Dataset) latest() bool { return d.Showing.ID == d.Version.ID }

// path keeps to the version that is showing.
func (d Dataset) path(beneath ...string) string {
	if d.latest() {
		return DatasetPath(d.ID, beneath...)
	}
	return withQuery(DatasetPath(d.ID, beneath...), "version", idText(d.Showing.ID))
}

// FormPath is the address of a kind's form, which may start with an outcome.
func (d Dataset) FormPath(kind, outcome string) string {
	return withQuery(d.path("new", kind), "outcome", outcome)
}

func (d Dataset) tabs(ctx context.Context) []views.Link {
	tabs := []views.Link{
		{Label: "Columns", Path: d.path(ColumnsTab)},
		{Label: "Rows", Path: d.path(RowsTab)},
		{Label: "Shape", Path: d.path(ShapeTab)},
		{Label: "Plots", Path: d.path(PlotsTab)},
		{Label: "Runs", Path: d.path(RunsTab)},
		{Label: "How it was read", Path: d.path(ReadingTab)},
	}
	if canChange(ctx, d.OwnerID) {
		tabs = append(tabs, views.Link{Label: "Settings", Path: d.path(SettingsTab)})
	}
	return tabs
}

func (d Dataset) crumbs() []views.Link {
	return []views.Link{{Label: "Datasets", Path: "/datasets"}, {Label: d.Name, Path: d.path()}}
}

func (d Dataset) credit() string {
	for _, sample := range samples.All() {
		if sample.ID == d.Sample {
			return sample.Credit
		}
	}
	return ""
}

// outcomeField offers the columns that can be predicted.
func (d Dataset) outcomeField() (views.Field, []views.Option) {
	options := []views.Option{{Label: "Choose a column…"}}
	for _, column := range d.Profile.Columns {
		if column.Distinct > 1 && (column.Type == table.Number || column.Type == table.Category) {
			options = append(options, views.Option{Value: column.Name, Label: column.Name})
		}
	}
	return views.Field{Name: "outcome", ID: "quick-outcome", Value: d.Roles.Outcome, Label: "Which column do you want to predict?", Attrs: templ.Attributes{"required": true}}, options
}

func versionWords(v db.Version) string {
	if v.Number < 2 {
		return ""
	}
	return "version " + strconv.Itoa(v.Number)
}

func shapedWords(v db.Version) string {
	if v.Unshaped() == v.ID {
		return ""
	}
	return "after " + report.Count(len(v.Shape.Applied), "shaping step")
}

func formatWords(f table.Format) string {
	switch f.Kind {
	case "xlsx", "xls":
		return "Excel workbook, sheet “" + f.Sheet + "”"
	case "ods":
		return "OpenDocument spreadsheet, sheet “" + f.Sheet + "”"
	case "sav":
		return "SPSS data"
	case "dta":
		return "Stata data"
	case "sas7bdat":
		return "SAS data"
	case "json", "jsonl":
		return "JSON"
	case "parquet":
		return "Parquet"
	case "delimited":
		if f.Separator == "none" {
			return "text in one column"
		}
		return strings.TrimSuffix(strings.ToLower(choiceLabel("separator", f.Separator)), "s") + "-separated text"
	}
	return ""
}

func choiceLabel(option, value string) string {
	for _, choice := range table.Choices(option) {
		if choice.Value == value {
			return choice.Label
		}
	}
	return value
}

func sizeWords(bytes int64) string {
	if bytes < 1<<20 {
		return report.Integer(int(bytes+1023)>>10) + " kB"
	}
	return fmt.Sprintf("%.1f MB", float64(bytes)/(1<<20))
}

// Window is a stretch of a table's rows or columns, counted from 0.
type Window struct{ From, To, Total int }

// NewWindow gives the stretch of at most size that holds the place first, counted from 1.
func NewWindow(first, size, total int) Window {
	from := max(0, min(first, total)-1) / size * size
	return Window{from, min(from+size, total), total}
}

// RememberedOutcome is the column that the dataset was made to predict, if the version that is showing has it.
func (d Dataset) RememberedOutcome() string {
	if slices.ContainsFunc(d.Profile.Columns, func(c table.ColumnProfile) bool { return c.Name == d.Roles.Outcome }) {
		return d.Roles.Outcome
	}
	return ""
}

// guide names the page of the manual for a tab that has one of its own.
func (d Dataset) guide() string {
	if d.Tab == ShapeTab {
		return "guides/shape"
	}
	return ""
}
