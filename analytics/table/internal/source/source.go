// Package source opens a file, by unpacking it and decoding its text, and declares what every format is
// turned into: rows of cells as text, in blocks that different threads can split.
package source

import (
	"errors"
	"io"
)

// BlockBytes is the usual size of a block: small enough to stay in cache while it is parsed.
const BlockBytes = 256 << 10

// Block is a run of whole rows in its source's own form.
type Block struct {
	Data []byte
	Line int // of its first row
	// Last marks the final block, which is long enough to hold any footer.
	Last bool
}

// Visit receives a row and its line or sheet row, from 1. Each cell is UTF-8, perhaps after one
// of package cell's marks, and is valid only during the call.
type Visit func(line int, cells [][]byte) error

// Source is a file's rows. It can be read any number of times.
type Source interface {
	Open() (Stream, error)
	// Rows splits a block, blank rows included. It is safe for concurrent use.
	Rows(b *Block, visit Visit) error
	Shape() Shape
}

// Stream gives a source's blocks in order.
type Stream interface {
	// Next fills b, reusing its memory. It must not be called after the last block.
	Next(b *Block) error
	io.Closer
}

// Shape is what a source knows before its rows are read.
type Shape struct {
	Bytes int64    // about the sum of its blocks
	Names []string // of the columns, where the format has them apart from the rows
	// Variables has an entry for each name, where the format describes its columns.
	Variables []Variable
	// Prose lists the first lines of a text in which a space follows each comma, as it does nowhere in the table.
	Prose []int
	Width int // the number of columns, where cells have addresses; else 0
}

// Variable is what a statistics package stores about a column.
type Variable struct {
	Description string
	// ValueLabels is keyed by the text of a cell.
	ValueLabels map[string]string
}

// ErrStop ends a walk over rows early.
var ErrStop = errors.New("stop")

// Stopped drops [ErrStop].
func Stopped(err error) error {
	if errors.Is(err, ErrStop) {
		return nil
	}
	return err
}

// IsBlank reports whether a row holds nothing.
func IsBlank(cells [][]byte) bool {
	for _, c := range cells {
		if len(c) > 0 {
			return false
		}
	}
	return true
}

// Walk visits a source's rows in order, until visit returns an error or [ErrStop].
func Walk(src Source, visit Visit) error {
	stream, err := src.Open()
	if err != nil {
		return err
	}
	defer stream.Close()
	for b := (Block{}); !b.Last && err == nil; {
		if err = stream.Next(&b); err == nil {
			err = src.Rows(&b, visit)
		}
	}
	return Stopped(err)
}
