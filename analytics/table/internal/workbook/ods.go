package workbook

import (
	"archive/zip"
	"bytes"
	"cmp"
	"context"
	"encoding/xml"
	"regexp"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/source"
)

// This file reads an OpenDocument spreadsheet (OASIS OpenDocument 1.3, part 3, section 9).

// odsReader is the state of a walk through a document's content.
type odsReader struct {
	choice *chooser
	limits source.Limits

	isSpreadsheet bool
	styleName     string          // of the style being read
	hidden        map[string]bool // by the name of a table's style

	grid *grid // nil outside a sheet that is wanted
	// passOver is how deep the walk is inside something that is no part of the cells, such as a comment.
	passOver int

	row, rowRepeats int
	column          int
	cells           []odsCell // of the current row
	cell            odsCell
	// text is what the current cell shows, and paragraphs how many of them are open.
	text       []byte
	paragraphs int
}

// odsCell is a cell, and the like cells to its right.
type odsCell struct {
	column, repeats int
	kind, stored    string
	// shows is set if it has a paragraph, even an empty one.
	formula, shows bool
	value          []byte
}

func readODS(ctx context.Context, parts map[string]*zip.File, choice *chooser, limits source.Limits) error {
	var manifest struct {
		Encrypted []struct{} `xml:"file-entry>encryption-data"`
	}
	if decodePart(parts["meta-inf/manifest.xml"], &manifest) == nil && len(manifest.Encrypted) > 0 {
		return errPassword
	}
	r := &odsReader{choice: choice, limits: limits, hidden: map[string]bool{}}
	err := eachToken(ctx, parts["content.xml"], limits, func(token xml.Token) (held int, err error) {
		switch t := token.(type) {
		case xml.StartElement:
			err = r.start(t)
		case xml.CharData:
			if r.paragraphs > 0 && r.passOver == 0 {
				r.text = append(r.text, t...)
			}
		case xml.EndElement:
			err = r.end(ctx, t.Name.Local)
		}
		return len(r.text), err
	})
	if err == nil && !r.isSpreadsheet {
		return fault.Invalidf("This file is an OpenDocument text or presentation, which cannot be read as a table. Save the table itself from its spreadsheet.")
	}
	return err
}

func (r *odsReader) start(e xml.StartElement) error {
	switch name := e.Name.Local; {
	case r.passOver > 0, name == "annotation", name == "shapes", name == "dde-links", e.Name.Space == "draw", name == "table" && r.grid != nil:
		r.passOver++
	case name == "spreadsheet":
		r.isSpreadsheet = true
	case name == "style":
		r.styleName = attribute(e, "name")
	case name == "table-properties":
		r.hidden[r.styleName] = attribute(e, "display") == "false"
	case name == "table":
		if sheet := attribute(e, "name"); r.isSpreadsheet && r.choice.wants(sheet, r.hidden[attribute(e, "style-name")]) {
			r.grid, r.row = newGrid(sheet, r.limits), 1
		} else {
			r.passOver++
		}
	case r.grid != nil:
		return r.startInSheet(e)
	}
	return nil
}

func (r *odsReader) startInSheet(e xml.StartElement) error {
	switch e.Name.Local {
	case "table-row":
		r.cells, r.column = r.cells[:0], 0
		r.rowRepeats = count(attribute(e, "number-rows-repeated"))
	case "table-cell", "covered-table-cell":
		r.startCell(e)
	case "p", "h":
		r.cell.shows = true
		if r.paragraphs++; len(r.text) > 0 {
			r.text = append(r.text, '\n')
		}
	case "s":
		spaces := count(attribute(e, "c"))
		if len(r.text)+spaces > r.limits.CellBytes {
			return r.limits.TooLong("the workbook")
		}
		r.text = append(r.text, strings.Repeat(" ", spaces)...)
	case "tab":
		r.text = append(r.text, '\t')
	case "line-break":
		r.text = append(r.text, '\n')
	}
	return nil
}

func (r *odsReader) startCell(e xml.StartElement) {
	r.cell, r.text = odsCell{column: r.column, repeats: 1}, r.text[:0]
	for _, a := range e.Attr {
		switch a.Name.Local {
		case "number-columns-repeated":
			r.cell.repeats = count(a.Value)
		case "number-rows-spanned":
			r.grid.merge(r.column, r.row, r.row+count(a.Value)-1)
		case "value-type": // LibreOffice adds one of its own, which alone tells an error
			if r.cell.kind == "" || a.Value == "error" {
				r.cell.kind = a.Value
			}
		case "value", "date-value", "time-value", "boolean-value", "string-value":
			r.cell.stored = a.Value
		case "formula":
			r.cell.formula = true
		}
	}
}

// count reads a number of repeats, which is 1 if it is absent.
func count(text string) int {
	n, _ := strconv.ParseInt(text, 10, 32)
	return int(min(max(n, 1), 1<<25))
}

func (r *odsReader) end(ctx context.Context, name string) error {
	switch {
	case r.passOver > 0:
		r.passOver--
	case r.grid == nil:
	case name == "p" || name == "h":
		r.paragraphs--
	case name == "table-cell" || name == "covered-table-cell":
		r.endCell()
	case name == "table-row":
		return r.endRow(ctx)
	case name == "table":
		sheet, err := r.grid.finish(ctx)
		r.choice.offer(sheet)
		r.grid = nil
		return err
	}
	return nil
}

func (r *odsReader) endCell() {
	c := r.cell
	if c.value = c.read(r.text); len(c.value) > 0 {
		r.cells = append(r.cells, c)
	} else if c.formula && c.kind == "" && !c.shows {
		r.grid.sheet.Uncached += c.repeats
	}
	r.column += c.repeats
	r.text = r.text[:0]
}

// endRow writes the row as often as it repeats, unless that would plainly pass the limit.
func (r *odsReader) endRow(ctx context.Context) error {
	size := 0.0
	for _, c := range r.cells {
		if c.column+c.repeats > r.limits.Columns {
			return r.limits.TooWide()
		}
		size += float64(r.rowRepeats) * float64(c.repeats) * float64(len(c.value)+1)
	}
	if size > float64(r.limits.Bytes) {
		return r.limits.TooBig()
	}
	for row := r.row; row < r.row+r.rowRepeats && len(r.cells) > 0; row++ {
		for _, c := range r.cells {
			for column := c.column; column < c.column+c.repeats; column++ {
				if err := r.grid.put(ctx, row, column, c.value); err != nil {
					return err
				}
			}
		}
	}
	r.row += r.rowRepeats
	return nil
}

var isoDuration = regexp.MustCompile(`^(-?)P(?:(\d{1,6})D)?T?(?:(\d{1,8})H)?(?:(\d{1,8})M)?(?:([\d.]{1,24})S)?$`)

// read gives a cell's stored value. shown is its text on the screen.
func (c odsCell) read(shown []byte) []byte {
	switch c.kind {
	case "error":
		return []byte(errorCell)
	case "boolean":
		return appendFlag(nil, c.stored == "true")
	case "date":
		return []byte(strings.ToValidUTF8(strings.TrimSuffix(c.stored, "T00:00:00"), ""))
	case "time":
		if m := isoDuration.FindStringSubmatch(c.stored); m != nil {
			seconds := 0.0
			for i, unit := range []float64{24 * 3600, 3600, 60, 1} {
				x, _ := strconv.ParseFloat(m[1]+m[i+2], 64) // 0 for a part that is absent
				seconds += x * unit
			}
			return cell.AppendClock(nil, seconds)
		}
	case "float", "percentage", "currency":
		if x, err := strconv.ParseFloat(c.stored, 64); err == nil {
			var s style
			if len(shown) > 1 && shown[0] == '0' && string(bytes.TrimLeft(shown, "0")) == c.stored { // a code such as 00501
				s.padded = len(shown)
			}
			return s.appendNumber(nil, x, false)
		}
	}
	return style{}.appendText(nil, cmp.Or(string(shown), c.stored))
}
