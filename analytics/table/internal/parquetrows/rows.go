// Package parquetrows reads a Parquet file as a table.
package parquetrows

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/source"
	"github.com/foldwise/foldwise/analytics/task"
)

// Read takes each leaf of the schema as a column. A list becomes its items with commas between.
func Read(ctx context.Context, src io.ReaderAt, size int64, limits source.Limits) (*source.Memory, error) {
	r := &reader{rows: source.NewMemory(limits)}
	// The library indexes by what the file claims, so a damaged file can make it panic.
	err := task.Safely(func() error { return r.read(ctx, src, size, limits) })
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return r.rows, source.Damaged("Parquet file", err)
}

type reader struct {
	rows    *source.Memory
	writers []writer
	text    []byte
	// leaves describes each column as the file does, since the library's types leave some things out.
	leaves []format.SchemaElement
	hints  map[string]arrowHint
}

func open(src io.ReaderAt, size int64) (*parquet.File, error) {
	return parquet.OpenFile(src, size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
}

func (r *reader) read(ctx context.Context, src io.ReaderAt, size int64, limits source.Limits) error {
	file, err := open(src, size)
	if err != nil {
		return err
	}
	r.hints = arrowHints(file)
	for _, element := range file.Metadata().Schema {
		if element.Type.Valid && element.NumChildren.V == 0 {
			r.leaves = append(r.leaves, element)
		}
	}
	r.addColumns(file.Root(), nil)
	if len(r.writers) > limits.Columns {
		return limits.TooWide()
	}
	var unpacked, cells float64
	for _, group := range file.Metadata().RowGroups {
		for _, chunk := range group.Columns {
			unpacked += float64(chunk.MetaData.TotalUncompressedSize)
			cells += float64(chunk.MetaData.NumValues)
		}
	}
	if max(unpacked, 2*cells) > float64(limits.Bytes) {
		return limits.TooBig()
	}
	if file, err = withoutLZ4(file, limits); err != nil {
		return err
	}
	for _, group := range file.RowGroups() {
		if group.NumRows() == 0 { // the library looks for pages that it does not have
			continue
		}
		if err := r.addGroup(ctx, group); err != nil {
			return err
		}
	}
	if int64(r.rows.Len()) < file.NumRows() {
		return io.ErrUnexpectedEOF
	}
	return nil
}

func (r *reader) addColumns(c *parquet.Column, path []string) {
	for _, child := range c.Columns() {
		name := path
		if !c.Repeated() && (!child.Repeated() || child.Leaf()) || len(path) == 0 || len(c.Columns()) > 1 {
			name = append(slices.Clone(path), child.Name()) // a list's own wrappers add nothing
		}
		if !child.Leaf() {
			r.addColumns(child, name)
			continue
		}
		r.writers = append(r.writers, writerFor(child.Type(), r.leaves[len(r.writers)], r.hints[strings.Join(name, ".")]))
		if child.Name() == "__index_level_0__" { // pandas' row labels
			name = nil
		}
		r.rows.Names = append(r.rows.Names, strings.ToValidUTF8(strings.Join(name, "."), "\uFFFD"))
	}
}

func (r *reader) addGroup(ctx context.Context, group parquet.RowGroup) error {
	rows := group.Rows()
	defer rows.Close()
	for batch := make([]parquet.Row, 128); ; {
		n, err := rows.ReadRows(batch)
		for _, row := range batch[:n] {
			if err := r.addRow(ctx, row); err != nil {
				return err
			}
		}
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case n == 0:
			return io.ErrNoProgress
		}
	}
}

func (r *reader) addRow(ctx context.Context, row parquet.Row) (err error) {
	row.Range(func(column int, values []parquet.Value) bool {
		r.text = r.text[:0]
		for i, v := range values {
			if i > 0 {
				r.text = append(r.text, ", "...)
			}
			if !v.IsNull() {
				r.text = r.writers[column](r.text, v)
			}
		}
		if len(values) > 1 {
			r.text = slices.DeleteFunc(r.text, func(b byte) bool { return b >= cell.Literal })
		}
		err = r.rows.Set(column, r.text)
		return err == nil
	})
	if err != nil {
		return err
	}
	return r.rows.EndRow(ctx, r.rows.Len()+1)
}
