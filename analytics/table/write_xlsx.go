package table

import (
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
)

const (
	serialOf1970 = 25569
	// firstSerial is 1 March 1900. Spreadsheets disagree about earlier days, so those go as text.
	firstSerial = 61
)

// sheetStyles holds the IDs of the styles that a sheet uses.
type sheetStyles struct{ header, text, date, time int }

// WriteXLSX writes a workbook of one sheet, with real numbers and dates. Text is stored as text,
// so it is never run as a formula.
func WriteXLSX(w io.Writer, t *Table) (err error) {
	if err := fitsSheet(t); err != nil {
		return err
	}
	book := excelize.NewFile()
	defer func() { err = errors.Join(err, book.Close()) }()
	styles, err := newSheetStyles(book)
	if err != nil {
		return err
	}
	sheet, err := book.NewStreamWriter(book.GetSheetName(0))
	if err != nil {
		return err
	}
	err = errors.Join(
		sheet.SetColWidth(1, max(1, len(t.Columns)), 18),
		sheet.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}))
	cells, writers := make([]any, len(t.Columns)), make([]func(int) any, len(t.Columns))
	for j, c := range t.Columns {
		cells[j], writers[j] = excelize.Cell{StyleID: styles.header, Value: sheetText(c.Name)}, styles.writer(c)
	}
	for row := 0; err == nil; row++ {
		address, _ := excelize.CoordinatesToCellName(1, row+1) // fitsSheet has checked the range
		if err = sheet.SetRow(address, cells); row == t.Rows() {
			break
		}
		for j, c := range t.Columns {
			if cells[j] = nil; !c.Missing(row) {
				cells[j] = writers[j](row)
			}
		}
	}
	if err = errors.Join(err, sheet.Flush()); err != nil {
		return err
	}
	return book.Write(w)
}

func fitsSheet(t *Table) error {
	if t.Rows() >= excelize.TotalRows || len(t.Columns) > excelize.MaxColumns {
		return fault.Invalidf("The table has %s and %s, more than an Excel sheet holds. Download it as CSV.",
			report.Count(t.Rows(), "row"), report.Count(len(t.Columns), "column"))
	}
	tooLong := func(s string) bool {
		return len(s) > excelize.TotalCellChars && len(utf16.Encode([]rune(s))) > excelize.TotalCellChars
	}
	for _, c := range t.Columns {
		if slices.ContainsFunc(c.Levels, tooLong) {
			return fault.Invalidf("%s has text longer than an Excel cell holds. Download the table as CSV.", cell.Quote(c.Name))
		}
	}
	return nil
}

func newSheetStyles(book *excelize.File) (s sheetStyles, err error) {
	add := func(style excelize.Style) int {
		id, failure := book.NewStyle(&style)
		err = errors.Join(err, failure)
		return id
	}
	const textFormat = 49
	s.header, s.text = add(excelize.Style{Font: &excelize.Font{Bold: true}}), add(excelize.Style{NumFmt: textFormat})
	s.date = add(excelize.Style{CustomNumFmt: new("yyyy-mm-dd")})
	s.time = add(excelize.Style{CustomNumFmt: new("yyyy-mm-dd hh:mm:ss")})
	return s, err
}

// sheetText doubles an apostrophe that [Read] would take for its own guard.
func sheetText(text string) string {
	if strings.HasPrefix(text, "'") && cell.NeedsGuard(text) {
		return "'" + text
	}
	return text
}

// writer gives the cell of a row that is not a gap.
func (s sheetStyles) writer(c *Column) func(row int) any {
	if c.Labelled() {
		return func(row int) any {
			// New rows are echoed as text, but their numbers should still add up in a sheet.
			if x, plain := cell.Plain([]byte(c.Label(row)), cell.Point); plain && c.Type == Text && FormatNumber(x) == c.Label(row) {
				return x
			}
			return excelize.Cell{StyleID: s.text, Value: sheetText(c.Label(row))}
		}
	}
	style := s.date
	if slices.ContainsFunc(c.Numbers, func(x float64) bool { return x > math.Floor(x) }) {
		style = s.time
	}
	return func(row int) any {
		switch x := c.Numbers[row]; {
		case c.Type == Date && x+serialOf1970 >= firstSerial:
			return excelize.Cell{StyleID: style, Value: x + serialOf1970}
		case c.Type == Number && !math.IsInf(x, 0):
			return x
		}
		return c.Label(row)
	}
}
