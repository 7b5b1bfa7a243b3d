package scan

import (
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/layout"
)

// MostListed bounds the list of rows that were left out.
const MostListed = 1000

// LeftOut is a row of the file that is not in the table.
type LeftOut struct {
	Line int
	Why  layout.Reason
	Text string
}

// RowText writes a row for people, cut to a readable length.
func RowText(cells [][]byte) string {
	const most = 200
	var texts []string
	length := 0
	for _, raw := range cells {
		if text := cell.New(string(raw)).Text; text != "" && length <= 4*most {
			texts, length = append(texts, text), length+len(text)
		}
	}
	return Clip(strings.Join(texts, " | "), most)
}

// Clip cuts text to so many characters.
func Clip(text string, most int) string {
	for i := range text {
		if most--; most < 0 {
			return text[:i] + "…"
		}
	}
	return text
}

// omissions records the rows that were left out.
type omissions struct {
	listed []LeftOut
	count  int
	kinds  []omitted // in order of appearance
}

// omitted is the rows that were left out for one reason.
type omitted struct {
	first LeftOut
	rows  int
}

func (o *omissions) addRow(line int, why layout.Reason, cells [][]byte) {
	row := LeftOut{Line: line, Why: why}
	if len(o.listed) < MostListed || o.of(why) == nil {
		row.Text = RowText(cells)
	}
	o.add(omissions{[]LeftOut{row}, 1, []omitted{{row, 1}}})
}

func (o *omissions) add(later omissions) {
	o.listed = append(o.listed, later.listed[:min(len(later.listed), MostListed-len(o.listed))]...)
	o.count += later.count
	for _, kind := range later.kinds {
		if known := o.of(kind.first.Why); known != nil {
			known.rows += kind.rows
		} else {
			o.kinds = append(o.kinds, kind)
		}
	}
}

func (o *omissions) of(why layout.Reason) *omitted {
	for i := range o.kinds {
		if o.kinds[i].first.Why == why {
			return &o.kinds[i]
		}
	}
	return nil
}

// omissionNotes words each reason that the layout does not explain itself.
var omissionNotes = map[layout.Reason]struct {
	code, rows string
	warning    bool
}{
	layout.Footer:      {"footer_rows", "of totals or notes under the table", false},
	layout.Comment:     {"skipped_rows", "of comments inside the table", false},
	layout.HeaderAgain: {"skipped_rows", "of repeated column names inside the table", false},
	layout.LaterTitle:  {"joined_tables", "of titles between tables with the same columns, which were read as one", true},
	layout.OtherTable:  {"other_table", "of a second table with other columns", true},
	layout.Total:       {"total_rows", "whose figures add up other rows", false},
	layout.Summary:     {"summary_rows", "whose figures summarise the rows above", false},
	layout.Ragged:      {"ragged_rows", "with more cells than the table has columns", true},
}

func (o *omissions) notes() (notes []report.Note) {
	for _, kind := range o.kinds {
		if words, ok := omissionNotes[kind.first.Why]; ok {
			lead, _, _ := strings.Cut(kind.first.Text, " | ")
			note := report.Notef(words.code, "", "Left out %s %s, starting with %s in line %d.", report.Count(kind.rows, "row"), words.rows, cell.Quote(lead), kind.first.Line)
			note.Warning = words.warning
			notes = append(notes, note)
		}
	}
	return notes
}

// lineRun says that a row and those after it come from consecutive lines.
type lineRun struct{ row, line int }

// Line gives the line of the file from which a row of the batch came.
func (b *Batch) Line(row int) int {
	i, found := slices.BinarySearchFunc(b.lines, row, func(run lineRun, row int) int { return run.row - row })
	if !found {
		i--
	}
	return b.lines[i].line + row - b.lines[i].row
}
