package table

import (
	"io"
	"math"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/workbook"
)

// firstSerial is 1 March 1900. Spreadsheets disagree about earlier days, so those go as text.
const firstSerial = 61

// WriteXLSX writes a workbook of one sheet, with real numbers and dates. Text is stored as text,
// so it is never run as a formula. A table that no sheet can hold is refused before any is written.
func WriteXLSX(w io.Writer, t *Table) error {
	book := NewXLSXWriter(w)
	if err := book.Write(t); err != nil {
		return err
	}
	return book.Close()
}

// XLSXWriter is [WriteXLSX] for a table that comes in blocks of rows. It holds none of them.
type XLSXWriter struct {
	to    io.Writer
	sheet *workbook.Writer // nil until the first block
	rows  int
}

// NewXLSXWriter writes nothing until it has a block.
func NewXLSXWriter(w io.Writer) *XLSXWriter { return &XLSXWriter{to: w} }

// Write adds a block's rows. Every block must have the columns of the first.
func (w *XLSXWriter) Write(block *Table) error {
	w.rows += block.Rows()
	if err := fitsSheet(block, w.rows); err != nil {
		return err
	}
	if err := w.start(block.Names()); err != nil {
		return err
	}
	styles := make([]workbook.Style, len(block.Columns))
	for j, c := range block.Columns {
		styles[j] = sheetStyle(c)
	}
	for row := range block.Rows() {
		if err := w.sheet.Row(); err != nil {
			return err
		}
		for j, c := range block.Columns {
			if x, ok := sheetNumber(c, row); ok {
				w.sheet.Number(j, x, styles[j])
			} else if x, style, ok := echoedTime(c, row); ok {
				w.sheet.Number(j, x, style)
			} else if !c.Missing(row) {
				w.sheet.Text(j, sheetText(c.Label(row)), workbook.Label)
			}
		}
	}
	return nil
}

// Close ends the workbook, but does not close the writer beneath.
func (w *XLSXWriter) Close() error {
	if err := w.start(nil); err != nil {
		return err
	}
	return w.sheet.Close()
}

// start opens the sheet with its header, unless that is done.
func (w *XLSXWriter) start(names []string) (err error) {
	if w.sheet != nil {
		return nil
	}
	if w.sheet, err = workbook.NewWriter(w.to); err != nil {
		return err
	}
	err = w.sheet.Row()
	for j, name := range names {
		w.sheet.Text(j, sheetText(name), workbook.Heading)
	}
	return err
}

func fitsSheet(t *Table, rows int) error {
	if rows >= workbook.MaxRows || len(t.Columns) > workbook.MaxColumns {
		return fault.Invalidf("The table is more than an Excel sheet holds, which is %s under the header and %s. Download it as CSV.",
			report.Count(workbook.MaxRows-1, "row"), report.Count(workbook.MaxColumns, "column"))
	}
	tooLong := func(s string) bool {
		return len(s) > workbook.MaxCellChars && len(utf16.Encode([]rune(s))) > workbook.MaxCellChars
	}
	for _, c := range t.Columns {
		if slices.ContainsFunc(c.Levels, tooLong) {
			return fault.Invalidf("%s has text longer than an Excel cell holds. Download the table as CSV.", cell.Quote(c.Name))
		}
	}
	return nil
}

func sheetStyle(c *Column) workbook.Style {
	switch {
	case c.Type != Date:
		return workbook.General
	case slices.ContainsFunc(c.Numbers, isFraction):
		return workbook.DayAndTime
	}
	return workbook.Day
}

// sheetNumber gives a cell's value if a sheet should hold it as a number.
func sheetNumber(c *Column, row int) (x float64, ok bool) {
	switch c.Type {
	case Number:
		return c.Numbers[row], report.Num(c.Numbers[row]).Defined()
	case Date:
		x = c.Numbers[row] + cell.SerialOf1970
		return x, x >= firstSerial && !math.IsInf(x, 0)
	case Text: // new rows are echoed as text, but their numbers should still add up
		x, ok = cell.Plain([]byte(c.Label(row)), cell.Point)
		return x, ok && FormatNumber(x) == c.Label(row)
	}
	return 0, false
}

// echoedTime recognises the text that the reader makes of a workbook's date or time, so that new rows
// get theirs back as they were.
func echoedTime(c *Column, row int) (serial float64, style workbook.Style, ok bool) {
	text := c.Label(row)
	if c.Type != Text || len(text) < len("00:00:00") || text[4] != '-' && text[2] != ':' {
		return 0, 0, false
	}
	if d, ok := (cell.Cell{Text: text}).Date(); ok && FormatDate(d.Days[0]) == text {
		serial, style = d.Days[0]+cell.SerialOf1970, workbook.Day
		if isFraction(serial) {
			style = workbook.DayAndTime
		}
		return serial, style, serial >= firstSerial
	}
	d, ok := cell.Cell{Text: text}.Duration()
	return d.Value / 24, workbook.Elapsed, ok && string(cell.AppendClock(nil, d.Value*3600)) == text
}

// sheetText doubles an apostrophe that [Read] would take for its own guard.
func sheetText(text string) string {
	if strings.HasPrefix(text, "'") && cell.NeedsGuard(text) {
		return "'" + text
	}
	return text
}
