// Package jsonrows reads JSON as a table: records in an array or one to a line, arrays of rows,
// or an object of columns.
package jsonrows

import (
	"bytes"
	"context"
	"regexp"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/table/internal/source"
)

var (
	// preamble is comment lines, or the Markdown code fence around JSON that was copied from a page.
	preamble = regexp.MustCompile(`^(\s*(//|#|\x60{3})[^\n]*\n)*`)
	opening  = regexp.MustCompile(`^\s*(\{\s*("(?:[^"\\]|\\.)*"\s*:|\})|\[\s*([{\[]|\]\s*$))`)
)

// Starts reports whether a text begins as JSON that could hold a table. A header such as
// [id],[name] does not.
func Starts(head []byte) bool { return opening.Match(head[len(preamble.Find(head)):]) }

type reader struct {
	parser
	rows    *source.Memory
	columns map[string]int
	value   []byte
}

// Read parses UTF-8. lines reports that it held several values, one after another.
func Read(ctx context.Context, data []byte, limits source.Limits) (rows *source.Memory, lines bool, err error) {
	data = bytes.TrimRight(data, "`\r\n ")
	r := &reader{parser: parser{ctx: ctx, data: data, limits: &limits}, rows: source.NewMemory(limits), columns: make(map[string]int)}
	r.at = len(preamble.Find(data))
	probe := r.parser
	if r.firstItem() != '{' {
		if err := probe.skip(); err != nil {
			return nil, false, r.firstFault(err)
		}
		lines = probe.peek() != 0
	}
	if !lines && r.peek() == '{' {
		return r.rows, false, r.document()
	}
	for err == nil && r.peek() != 0 {
		switch next := r.peek(); {
		case next == ',':
			r.at++
		case next == '[' && !lines:
			err = r.items(r.row)
		default:
			err = r.row(nil)
		}
	}
	return r.rows, lines, err
}

// firstFault prefers a limit that a value breaks to the syntax error further on in it.
func (r *reader) firstFault(syntax error) error {
	var err error
	switch r.peek() {
	case '{':
		_, err = members(r.parser)
	case '[':
		err = r.items(r.row)
	}
	if fault.Is(err, fault.TooLarge) {
		return err
	}
	return syntax
}

// row reads a record, or an array of cells.
func (r *reader) row([]byte) (err error) {
	switch r.peek() {
	case '{':
		err = r.fields(nil)
	case '[':
		column := -1
		err = r.items(func([]byte) error {
			column++
			return r.cell(column)
		})
	case 'n': // a null record
		return r.skip()
	default:
		return r.expected("a record in braces")
	}
	if err != nil {
		return err
	}
	return r.rows.EndRow(r.ctx, r.rows.Len()+1)
}

// fields reads an object's members. Nested objects give columns such as address.city.
func (r *reader) fields(prefix []byte) error {
	return r.items(func(key []byte) error {
		if len(prefix)+len(key) > r.limits.CellBytes {
			return r.limits.TooLong("the column names")
		}
		if prefix != nil {
			key = append(prefix, key...)
		}
		if r.peek() == '{' {
			return r.fields(append(slices.Clip(key), '.'))
		}
		column, err := r.column(key)
		if err != nil {
			return err
		}
		return r.cell(column)
	})
}

func (r *reader) column(name []byte) (int, error) {
	column, known := r.columns[string(name)]
	if !known {
		if column = len(r.columns); column == r.limits.Columns {
			return 0, r.limits.TooWide()
		}
		r.columns[string(name)], r.rows.Names = column, append(r.rows.Names, string(name))
	}
	return column, nil
}

func (r *reader) cell(column int) (err error) {
	if r.value, err = r.appendCell(r.value[:0]); err != nil {
		return err
	}
	return r.rows.Set(column, r.value)
}
