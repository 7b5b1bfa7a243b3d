package xlsx

import (
	"bytes"
	"cmp"
	"context"
	"encoding/xml"
	"slices"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/source"
)

// sheetReader is the state of a walk through a sheet.
type sheetReader struct {
	*workbook
	sheet           *Sheet
	row, lastFilled int
	merges          []merge

	// The current cell.
	column  int
	kind    string
	style   style
	formula bool
	value   []byte
}

// merge is a cell that spans rows.
type merge struct {
	column, top, bottom int
	text                []byte
}

func (w *workbook) readSheet(ctx context.Context, entry sheetEntry) (*Sheet, error) {
	r := &sheetReader{workbook: w, sheet: &Sheet{Memory: source.NewMemory(w.limits), Name: entry.Name}}
	err := w.walk(ctx, entry.part, r.start, func(name string, text *[]byte) error {
		switch name {
		case "c":
			stored := *text
			*text = stored[:0]
			return r.endCell(ctx, stored)
		case "row":
			if r.lastFilled == r.row {
				return r.sheet.EndRow(ctx, r.row)
			}
		}
		return nil
	})
	if err == nil && len(r.merges) > 0 {
		r.sheet.Memory, err = r.fillMerges(ctx)
	}
	return r.sheet, err
}

func (r *sheetReader) start(e xml.StartElement) error {
	switch e.Name.Local {
	case "row":
		row, _ := strconv.ParseInt(attribute(e, "r"), 10, 32)
		r.row, r.column = max(r.row+1, int(row)), -1
	case "c":
		if column, _ := address(attribute(e, "r")); column >= 0 {
			r.column = column
		} else {
			r.column++
		}
		r.kind, r.style, r.formula = attribute(e, "t"), style{}, false
		if i, _ := strconv.ParseUint(cmp.Or(attribute(e, "s"), "0"), 10, 32); i < uint64(len(r.styles)) {
			r.style = r.styles[i]
		}
	case "f":
		r.formula = true
	case "mergeCell":
		from, to, _ := strings.Cut(attribute(e, "ref"), ":")
		column, top := address(from)
		if last, bottom := address(to); column >= 0 && last == column && bottom > top {
			r.merges = append(r.merges, merge{column: column, top: top, bottom: bottom})
		}
	}
	return nil
}

// address reads AB12 as a column from 0, or -1, and a row from 1.
func address(ref string) (column, row int) {
	i := 0
	for ; i < min(len(ref), 3) && ref[i] >= 'A' && ref[i] <= 'Z'; i++ {
		column = column*26 + int(ref[i]-'A') + 1
	}
	row, _ = strconv.Atoi(ref[i:])
	return column - 1, row
}

func (r *sheetReader) endCell(ctx context.Context, stored []byte) error {
	if stored = bytes.TrimSpace(stored); len(stored) == 0 {
		if r.formula && r.kind != "str" {
			r.sheet.Uncached++
		}
		return nil
	}
	value := r.value[:0]
	switch r.kind {
	case "", "n":
		value = r.appendNumber(value, stored, r.style)
	case "b":
		value = append(value, strings.ToUpper(strconv.FormatBool(stored[0] == '1' || stored[0] == 't'))...)
	case "e":
		value = append(value, "#N/A"...)
	case "s":
		i, err := strconv.Atoi(string(stored))
		if err != nil || i < 0 || i >= len(r.strings) {
			return errMalformed
		}
		value = r.appendText(value, r.strings[i])
	default:
		value = r.appendText(value, string(unescape(stored)))
	}
	if r.value = value; len(value) == 0 {
		return nil
	}
	if r.column < 0 || r.row == 0 {
		return errMalformed
	}
	// One blank row stands for any number that were passed over.
	if r.lastFilled < r.row-1 {
		if err := r.sheet.EndRow(ctx, r.row-1); err != nil {
			return err
		}
	}
	r.lastFilled = r.row
	return r.sheet.Set(r.column, value)
}

func (r *sheetReader) appendText(out []byte, text string) []byte {
	if text = strings.TrimSpace(text); r.style.literal && text != "" {
		out = append(out, cell.Literal)
	}
	return append(out, text...)
}

// fillMerges repeats each merged cell down the rows that it spans.
func (r *sheetReader) fillMerges(ctx context.Context) (*source.Memory, error) {
	slices.SortFunc(r.merges, func(a, b merge) int { return a.top - b.top })
	filled, open := source.NewMemory(r.limits), make([]merge, r.sheet.Shape().Width)
	err := source.Walk(r.sheet.Memory, func(line int, cells [][]byte) error {
		for ; len(r.merges) > 0 && r.merges[0].top <= line; r.merges = r.merges[1:] {
			if m := r.merges[0]; m.top == line && m.column < len(cells) {
				m.text = bytes.Clone(cells[m.column])
				open[m.column] = m
			}
		}
		blank := source.IsBlank(cells)
		for j, text := range cells {
			if len(text) == 0 && line <= open[j].bottom && !blank {
				text = open[j].text
			}
			if err := filled.Set(j, text); err != nil {
				return err
			}
		}
		return filled.EndRow(ctx, line)
	})
	return filled, err
}
