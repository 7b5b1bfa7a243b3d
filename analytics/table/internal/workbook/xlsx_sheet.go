package workbook

import (
	"bytes"
	"cmp"
	"context"
	"encoding/xml"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics/table/internal/cell"
)

// sheetReader is the state of a walk through a sheet.
type sheetReader struct {
	*xlsxBook
	grid *grid
	row  int
	// results tallies the formulas of each column, and placeholders marks those whose zeros are not results.
	results      map[int]formulaResults
	placeholders map[int]bool

	// The current cell.
	column  int
	kind    string
	style   style
	formula bool
	value   []byte
}

// formulaResults counts formulas by their saved results.
type formulaResults struct{ zeros, others int }

// readSheet reads a sheet again if its formulas prove to hold placeholders. A program that cannot
// calculate saves 0 for each, and asks that all be calculated on opening.
func (w *xlsxBook) readSheet(ctx context.Context, entry sheetEntry) (*Sheet, error) {
	sheet, results, err := w.readCells(ctx, entry, nil)
	if err != nil {
		return nil, err
	}
	var all formulaResults
	placeholders := make(map[int]bool)
	for column, found := range results {
		all = formulaResults{all.zeros + found.zeros, all.others + found.others}
		if found.others == 0 {
			placeholders[column] = true
		}
	}
	if w.uncalculated && len(placeholders) > 0 {
		sheet, _, err = w.readCells(ctx, entry, placeholders)
	} else if !w.calculated && all.others == 0 {
		sheet.Zeros = all.zeros
	}
	return sheet, err
}

func (w *xlsxBook) readCells(ctx context.Context, entry sheetEntry, placeholders map[int]bool) (*Sheet, map[int]formulaResults, error) {
	r := &sheetReader{xlsxBook: w, grid: newGrid(entry.Name, w.limits), results: map[int]formulaResults{}, placeholders: placeholders}
	err := w.walk(ctx, entry.part, r.start, func(name string, text *[]byte) error {
		if name != "c" {
			return nil
		}
		stored := *text
		*text = stored[:0]
		return r.endCell(ctx, stored)
	})
	if err != nil {
		return nil, nil, err
	}
	sheet, err := r.grid.finish(ctx)
	return sheet, r.results, err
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
		_, bottom := address(to)
		r.grid.merge(column, top, bottom)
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
	stored = bytes.TrimSpace(stored)
	if r.formula && (len(stored) == 0 && r.kind != "str" || r.placeholders[r.column] && len(stored) > 0) {
		r.grid.sheet.Uncached++
		return nil
	}
	if len(stored) == 0 {
		return nil
	}
	if r.formula {
		found := r.results[r.column]
		if len(bytes.Trim(stored, "0.")) == 0 && r.kind != "s" && r.kind != "b" {
			found.zeros++
		} else {
			found.others++
		}
		r.results[r.column] = found
	}
	value := r.value[:0]
	switch r.kind {
	case "", "n":
		value = r.appendStored(value, stored, r.style)
	case "b":
		value = appendFlag(value, stored[0] == '1' || stored[0] == 't')
	case "e":
		value = append(value, errorCell...)
	case "s":
		i, err := strconv.Atoi(string(stored))
		if err != nil || i < 0 || i >= len(r.strings) {
			return errMalformed
		}
		value = r.style.appendText(value, r.strings[i])
	default:
		value = r.style.appendText(value, string(unescape(stored)))
	}
	r.value = value
	return r.grid.put(ctx, r.row, r.column, value)
}

// appendStored writes a number that is stored as text. Its spelling depends on the program that
// saved it (501.0, 1.1000000000000001), and must not reach a label or a name.
func (w *xlsxBook) appendStored(out, stored []byte, s style) []byte {
	const exactDigits = 15
	if s == (style{}) {
		whole := !bytes.ContainsAny(stored, ".eE") // its digits may be more than a double holds
		if whole || len(stored) <= exactDigits && stored[len(stored)-1] != '0' && !bytes.ContainsAny(stored, "eE") {
			return append(append(out, cell.Exact), stored...)
		}
	}
	x, err := strconv.ParseFloat(string(stored), 64)
	if err != nil {
		return append(append(out, cell.Exact), stored...)
	}
	return s.appendNumber(out, x, w.from1904)
}
