package workbook

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// xlsCell is a cell of an .xls sheet, whose records need not come in order.
type xlsCell struct {
	row, column, format int32
	isNumber            bool
	number              float64
	text                string
}

// xlsReader is the state of a walk through a sheet.
type xlsReader struct {
	*xlsBook
	grid    *grid
	cells   []xlsCell
	results formulaResults
	// awaitsText is set after a formula whose result is text, which comes in a record of its own.
	awaitsText bool
}

func (b *xlsBook) readSheet(ctx context.Context, entry xlsSheet) (*Sheet, error) {
	r := &xlsReader{xlsBook: b, grid: newGrid(entry.name, b.limits)}
	if err := cmp.Or(ctx.Err(), b.walk(entry.start, r.take)); err != nil {
		return nil, err
	}
	slices.SortStableFunc(r.cells, func(a, b xlsCell) int { return cmp.Compare(a.row, b.row) })
	var value []byte
	for _, c := range r.cells {
		var s style
		if int(c.format) < len(b.styles) {
			s = b.styles[c.format]
		}
		if c.isNumber {
			value = s.appendNumber(value[:0], c.number, b.from1904)
		} else {
			value = s.appendText(value[:0], c.text)
		}
		if err := r.grid.put(ctx, int(c.row)+1, int(c.column), value); err != nil {
			return nil, err
		}
	}
	if r.results.others == 0 {
		r.grid.sheet.Zeros = r.results.zeros
	}
	return r.grid.finish(ctx)
}

func (r *xlsReader) take(kind int, rec *record) error {
	switch kind {
	case recordMerges:
		for n := rec.uint16(); n > 0 && !rec.failed; n-- {
			top, bottom := rec.uint16(), rec.uint16()
			r.grid.merge(rec.uint16(), top+1, bottom+1)
			rec.skip(2)
		}
	case recordResultText:
		if r.awaitsText {
			r.cells[len(r.cells)-1].text, r.awaitsText = rec.text(rec.uint16()), false
		}
	case recordPackedRun:
		const cellBytes = 6
		c := xlsCell{row: int32(rec.uint16()), column: int32(rec.uint16()), isNumber: true}
		for ; len(rec.data) > cellBytes; c.column++ {
			c.format = int32(rec.uint16())
			c.number = rec.packedNumber()
			r.cells = append(r.cells, c)
		}
	case recordNumber, recordPacked, recordShared, recordLabel, recordRichLabel, recordFlag, recordFormula:
		r.awaitsText = false
		r.cells = append(r.cells, r.readCell(kind, rec))
	}
	return nil
}

func (r *xlsReader) readCell(kind int, rec *record) xlsCell {
	c := xlsCell{row: int32(rec.uint16()), column: int32(rec.uint16()), format: int32(rec.uint16())}
	switch kind {
	case recordNumber:
		c.number, c.isNumber = math.Float64frombits(rec.uint64()), true
	case recordPacked:
		c.number, c.isNumber = rec.packedNumber(), true
	case recordShared:
		if i := rec.uint32(); i >= 0 && i < len(r.strings) {
			c.text = r.strings[i]
		} else {
			rec.failed = true
		}
	case recordLabel, recordRichLabel:
		c.text = rec.text(rec.uint16())
	case recordFlag:
		if c.text = string(appendFlag(nil, rec.uint8() != 0)); rec.uint8() != 0 {
			c.text = errorCell
		}
	case recordFormula:
		r.readResult(&c, rec.uint64())
	}
	return c
}

// readResult reads a formula's saved result: a double, unless its top two bytes are all ones.
func (r *xlsReader) readResult(c *xlsCell, result uint64) {
	const text, flag, failure = 0, 1, 2
	if result == 0 {
		r.results.zeros++
	} else {
		r.results.others++
	}
	switch kind := result & 0xFF; {
	case result>>48 != 0xFFFF:
		c.number, c.isNumber = math.Float64frombits(result), true
	case kind == text:
		r.awaitsText = true
	case kind == flag:
		c.text = string(appendFlag(nil, result>>16&0xFF != 0))
	case kind == failure:
		c.text = errorCell
	}
}
