package source

import (
	"context"
	"encoding/binary"
	"strconv"
)

// Memory is a source for the formats that are parsed from start to end. Set a row's cells, then
// end it.
type Memory struct {
	// Names may be set by a format that has them.
	Names []string

	limits Limits
	// A page is rows. A row is cells (column + 1, length, text), a zero, then its line.
	pages              [][]byte
	page               []byte
	width              int
	bytes, rows, cells int64
}

// NewMemory makes an empty source.
func NewMemory(limits Limits) *Memory { return &Memory{limits: limits} }

// Set puts text in a column of the current row.
func (m *Memory) Set(column int, text []byte) error {
	if len(text) == 0 {
		return nil
	}
	m.width, m.bytes, m.cells = max(m.width, column+1), m.bytes+int64(len(text))+1, m.cells+1
	switch {
	case column >= m.limits.Columns:
		return m.limits.TooWide()
	case len(text) > m.limits.CellBytes:
		return m.limits.TooLong("row " + strconv.FormatInt(m.rows+1, 10))
	case m.bytes > m.limits.Bytes:
		return m.limits.TooBig()
	}
	m.page = binary.AppendUvarint(binary.AppendUvarint(m.page, uint64(column+1)), uint64(len(text)))
	m.page = append(m.page, text...)
	return nil
}

// EndRow closes the current row.
func (m *Memory) EndRow(ctx context.Context, line int) error {
	m.page = binary.AppendUvarint(append(m.page, 0), uint64(line))
	m.rows++
	if len(m.page) >= BlockBytes {
		m.pages, m.page = append(m.pages, m.page), make([]byte, 0, BlockBytes+BlockBytes/16)
	}
	if err := m.limits.CheckPadding(m.rows*int64(max(1, m.Shape().Width)) - m.cells); err != nil {
		return err
	}
	return ctx.Err()
}

// Len is the number of rows.
func (m *Memory) Len() int { return int(m.rows) }

// Shape implements [Source].
func (m *Memory) Shape() Shape {
	return Shape{Bytes: m.bytes + 2*m.cells + 4*m.rows, Names: m.Names, Width: max(m.width, len(m.Names))}
}

// Open implements [Source].
func (m *Memory) Open() (Stream, error) { return &pageStream{m.pages, m.page}, nil }

// Rows implements [Source].
func (m *Memory) Rows(b *Block, visit Visit) error {
	data, cells := b.Data, make([][]byte, m.Shape().Width)
	next := func() int {
		n, size := binary.Uvarint(data)
		data = data[size:]
		return int(n)
	}
	for len(data) > 0 {
		clear(cells)
		for column := next(); column > 0; column = next() {
			n := next()
			cells[column-1], data = data[:n], data[n:]
		}
		if err := visit(next(), cells); err != nil {
			return err
		}
	}
	return nil
}

type pageStream struct {
	pages [][]byte
	rest  []byte // joins the last full page
}

func (s *pageStream) Next(b *Block) error {
	b.Data = b.Data[:0]
	if len(s.pages) > 0 {
		b.Data, s.pages = append(b.Data, s.pages[0]...), s.pages[1:]
	}
	if b.Last = len(s.pages) == 0; b.Last {
		b.Data = append(b.Data, s.rest...)
	}
	return nil
}

func (s *pageStream) Close() error { return nil }
