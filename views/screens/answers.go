package screens

import (
	"maps"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/internal/app"
	"github.com/foldwise/foldwise/views"
)

// Answers is the page that accounts for a file of new rows, and previews its answers.
type Answers struct {
	Predict         Predict
	FileName, Token string
	// Query holds the options of the prediction and of the reading.
	Query url.Values
	Form  ReadingForm
	// Review is nil if the file was refused.
	Review *app.Review
}

// FormatLike answers a workbook with a workbook, and any other file with CSV.
func FormatLike(fileName string) string {
	if slices.Contains([]string{".xlsx", ".xlsm", ".xls", ".ods"}, strings.ToLower(path.Ext(fileName))) {
		return "xlsx"
	}
	return "csv"
}

func (a Answers) path() string { return RunPath(a.Predict.Run.ID, "answers", a.Token) }

// anotherFilePath leads back to the name that the file was sent to, if it was.
func (a Answers) anotherFilePath() string {
	if name := a.Query.Get("name"); name != "" {
		return ServicePath(name) + "/score"
	}
	return a.Predict.Run.path("predict")
}

func (a Answers) downloadPath(format string) string {
	return withQuery(a.path()+"/file?"+a.Query.Encode(), "format", format)
}

// downloads puts first the format that is like the file's.
func (a Answers) downloads() []views.Link {
	links := []views.Link{{Label: "Download as CSV", Path: a.downloadPath("csv")}, {Label: "Download for Excel", Path: a.downloadPath("xlsx")}}
	if FormatLike(a.FileName) == "xlsx" {
		slices.Reverse(links)
	}
	return links
}

// carried is the options of the prediction, which reading the file again must keep.
func (a Answers) carried() (options []views.Option) {
	reading := []string{"sheet", "separator", "encoding", "header_row", "decimal", "date_order", "latest_year", "skip_ragged"}
	for _, name := range slices.Sorted(maps.Keys(a.Query)) {
		if !slices.Contains(reading, name) {
			options = append(options, views.Option{Label: name, Value: a.Query.Get(name)})
		}
	}
	return options
}

func (a Answers) figures() []analysis.Figure {
	r := a.Review
	read := analysis.Figure{Label: "Rows read", Text: report.Integer(r.RowsIn)}
	if n := r.Reading.RowsLeftOut; n > 0 {
		read.Detail = "and " + report.Integer(n) + " left out, listed below"
	}
	return []analysis.Figure{read, {Label: "Rows answered", Text: report.Integer(r.RowsOut)}, {Label: "With a note", Text: report.Integer(r.Noted)}}
}

// previewed gives the file's first column, to tell the rows by, then the answers, then the file's other
// columns. The notes are listed apart.
func (a Answers) previewed() *table.Table {
	const most = 40
	all, own := a.Review.First.Columns, a.Review.InputColumns
	first := min(own, 1)
	columns := slices.Concat(all[:first], all[own:len(all)-1], all[first:own])
	return &table.Table{Columns: columns[:min(len(columns), most)]}
}

// answerText rounds an answer for the screen. The file's own cells are text, and stay as they came.
func answerText(c *table.Column, row int) string {
	if c.Type == table.Number && !c.Missing(row) {
		return brief(report.Num(c.Numbers[row]))
	}
	return clipped(c.Label(row))
}

func rowsOfNote(n app.RowNote) string {
	if n.Rows > 1 {
		return "Row " + report.Integer(n.First) + " and " + report.Integer(n.Rows-1) + " more"
	}
	return "Row " + report.Integer(n.First)
}
