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
	"github.com/foldwise/foldwise/analytics/table/internal/xlsx"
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
	sheet *xlsx.Writer // nil until the first block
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
	styles := make([]xlsx.Style, len(block.Columns))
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
			} else if !c.Missing(row) {
				w.sheet.Text(j, sheetText(c.Label(row)), xlsx.Label)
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
	if w.sheet, err = xlsx.NewWriter(w.to); err != nil {
		return err
	}
	err = w.sheet.Row()
	for j, name := range names {
		w.sheet.Text(j, sheetText(name), xlsx.Heading)
	}
	return err
}

func fitsSheet(t *Table, rows int) error {
	if rows >= xlsx.MaxRows || len(t.Columns) > xlsx.MaxColumns {
		return fault.Invalidf("The table is more than an Excel sheet holds, which is %s under the header and %s. Download it as CSV.",
			report.Count(xlsx.MaxRows-1, "row"), report.Count(xlsx.MaxColumns, "column"))
	}
	tooLong := func(s string) bool {
		return len(s) > xlsx.MaxCellChars && len(utf16.Encode([]rune(s))) > xlsx.MaxCellChars
	}
	for _, c := range t.Columns {
		if slices.ContainsFunc(c.Levels, tooLong) {
			return fault.Invalidf("%s has text longer than an Excel cell holds. Download the table as CSV.", cell.Quote(c.Name))
		}
	}
	return nil
}

func sheetStyle(c *Column) xlsx.Style {
	switch {
	case c.Type != Date:
		return xlsx.General
	case slices.ContainsFunc(c.Numbers, isFraction):
		return xlsx.DayAndTime
	}
	return xlsx.Day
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

// sheetText doubles an apostrophe that [Read] would take for its own guard.
func sheetText(text string) string {
	if strings.HasPrefix(text, "'") && cell.NeedsGuard(text) {
		return "'" + text
	}
	return text
}
