package workbook

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
)

// What a sheet can hold.
const (
	MaxRows      = 1 << 20
	MaxColumns   = 1 << 14
	MaxCellChars = 1<<15 - 1
)

// Style is the index of a cell format in the styles part below.
type Style byte

// The styles.
const (
	General Style = iota
	Heading
	Label
	Day
	DayAndTime
	Elapsed
)

const (
	schemas   = "http://schemas.openxmlformats.org/"
	mainSpace = ` xmlns="` + schemas + `spreadsheetml/2006/main"`
	linkKinds = schemas + "officeDocument/2006/relationships"
	linksOpen = `<Relationships xmlns="` + schemas + `package/2006/relationships">`
	partKinds = "application/vnd.openxmlformats-officedocument.spreadsheetml."
)

// openingParts is the whole workbook up to its first row.
var openingParts = [][2]string{
	{"[Content_Types].xml", `<Types xmlns="` + schemas + `package/2006/content-types">` +
		`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>` +
		`<Default Extension="xml" ContentType="application/xml"/>` +
		`<Override PartName="/xl/workbook.xml" ContentType="` + partKinds + `sheet.main+xml"/>` +
		`<Override PartName="/xl/styles.xml" ContentType="` + partKinds + `styles+xml"/>` +
		`<Override PartName="/xl/worksheets/sheet1.xml" ContentType="` + partKinds + `worksheet+xml"/></Types>`},
	{"_rels/.rels", linksOpen + `<Relationship Id="rId1" Type="` + linkKinds + `/officeDocument" Target="xl/workbook.xml"/></Relationships>`},
	{"xl/workbook.xml", `<workbook` + mainSpace + ` xmlns:r="` + linkKinds + `"><bookViews><workbookView/></bookViews>` +
		`<sheets><sheet name="Data" sheetId="1" r:id="rId1"/></sheets></workbook>`},
	{"xl/_rels/workbook.xml.rels", linksOpen +
		`<Relationship Id="rId1" Type="` + linkKinds + `/worksheet" Target="worksheets/sheet1.xml"/>` +
		`<Relationship Id="rId2" Type="` + linkKinds + `/styles" Target="styles.xml"/></Relationships>`},
	{"xl/styles.xml", `<styleSheet` + mainSpace + `><numFmts count="2"><numFmt numFmtId="164" formatCode="yyyy-mm-dd"/>` +
		`<numFmt numFmtId="165" formatCode="yyyy-mm-dd hh:mm:ss"/></numFmts>` +
		`<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>` +
		`<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>` +
		`<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>` +
		`<cellStyleXfs count="1">` + cellFormat(0, 0) + `</cellStyleXfs><cellXfs count="6">` +
		cellFormat(0, 0) + cellFormat(49, 1) + cellFormat(49, 0) + cellFormat(164, 0) + cellFormat(165, 0) + cellFormat(46, 0) + `</cellXfs>` +
		`<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`},
	{"xl/worksheets/sheet1.xml", `<worksheet` + mainSpace + `><sheetViews><sheetView workbookViewId="0">` +
		`<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>` +
		`<sheetFormatPr defaultColWidth="19" defaultRowHeight="15"/><sheetData>`},
}

func cellFormat(numberFormat, font int) string {
	return fmt.Sprintf(`<xf numFmtId="%d" fontId="%d" fillId="0" borderId="0" applyNumberFormat="1" applyFont="1"/>`, numberFormat, font)
}

// Writer streams a workbook of one sheet, cell by cell. It exists because excelize cuts numbers
// to 15 digits. The first error is kept for Close.
type Writer struct {
	archive *zip.Writer
	sheet   *bufio.Writer
	row     int
}

// NewWriter starts a workbook.
func NewWriter(w io.Writer) (*Writer, error) {
	archive := zip.NewWriter(w)
	for _, part := range openingParts {
		var err error
		if w, err = archive.Create(part[0]); err != nil {
			return nil, err
		}
		if _, err = io.WriteString(w, xml.Header+part[1]); err != nil {
			return nil, err
		}
	}
	return &Writer{archive: archive, sheet: bufio.NewWriterSize(w, 64<<10)}, nil
}

// Row starts the next row. It fails if any write has.
func (w *Writer) Row() error {
	if w.row++; w.row > 1 {
		w.put(`</row>`)
	}
	_, err := fmt.Fprintf(w.sheet, `<row r="%d">`, w.row)
	return err
}

// Number writes a finite number with all its digits.
func (w *Writer) Number(column int, x float64, s Style) {
	w.put(w.cellStart(column, s) + `><v>` + strconv.FormatFloat(x, 'G', -1, 64) + `</v></c>`)
}

// unwritable is what XML cannot carry, and text that would pass for the escape of it.
var unwritable = regexp.MustCompile(`[\x00-\x08\x0b\x0c\x0e-\x1f]|_x[0-9A-Fa-f]{4}_`)

// Text writes text as text, which a spreadsheet never runs.
func (w *Writer) Text(column int, text string, s Style) {
	w.put(w.cellStart(column, s) + ` t="inlineStr"><is><t xml:space="preserve">`)
	_ = xml.EscapeText(w.sheet, unwritable.ReplaceAllFunc([]byte(text), func(found []byte) []byte {
		return fmt.Appendf(nil, "_x%04X_%s", found[0], found[1:])
	}))
	w.put(`</t></is></c>`)
}

// Close ends the workbook.
func (w *Writer) Close() error {
	if w.row > 0 {
		w.put(`</row>`)
	}
	w.put(`</sheetData></worksheet>`)
	return errors.Join(w.sheet.Flush(), w.archive.Close())
}

func (w *Writer) put(text string) { _, _ = w.sheet.WriteString(text) }

func (w *Writer) cellStart(column int, s Style) string {
	letters := ""
	for n := column + 1; n > 0; n = (n - 1) / 26 {
		letters = string(rune('A'+(n-1)%26)) + letters
	}
	return `<c r="` + letters + strconv.Itoa(w.row) + `" s="` + strconv.Itoa(int(s)) + `"`
}
