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
	if err := fitsSheet(t); err != nil {
		return err
	}
	sheet, err := xlsx.NewWriter(w)
	if err != nil {
		return err
	}
	if err := sheet.Row(); err != nil {
		return err
	}
	styles := make([]xlsx.Style, len(t.Columns))
	for j, c := range t.Columns {
		sheet.Text(j, sheetText(c.Name), xlsx.Heading)
		styles[j] = sheetStyle(c)
	}
	for row := range t.Rows() {
		if err := sheet.Row(); err != nil {
			return err
		}
		for j, c := range t.Columns {
			if x, ok := sheetNumber(c, row); ok {
				sheet.Number(j, x, styles[j])
			} else if !c.Missing(row) {
				sheet.Text(j, sheetText(c.Label(row)), xlsx.Label)
			}
		}
	}
	return sheet.Close()
}

func fitsSheet(t *Table) error {
	if t.Rows() >= xlsx.MaxRows || len(t.Columns) > xlsx.MaxColumns {
		return fault.Invalidf("The table has %s and %s, more than an Excel sheet holds. Download it as CSV.",
			report.Count(t.Rows(), "row"), report.Count(len(t.Columns), "column"))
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
