package statfile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
	"math"
)

// cursor reads a dictionary's fields in order. It keeps its first error, and gives zeros after it.
type cursor struct {
	file  *io.SectionReader
	in    *bufio.Reader
	at    int64
	order binary.ByteOrder
	err   error
}

func newCursor(file *io.SectionReader, at int64, order binary.ByteOrder) *cursor {
	c := &cursor{file: file, at: at, order: order}
	c.require(at >= 0 && at <= file.Size())
	c.in = bufio.NewReaderSize(io.NewSectionReader(file, max(at, 0), file.Size()), int(min(64<<10, file.Size())))
	return c
}

func cursorOver(data []byte, order binary.ByteOrder) *cursor {
	return newCursor(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), 0, order)
}

func (c *cursor) require(ok bool) {
	if !ok && c.err == nil {
		c.err = errMalformed
	}
}

// more reports whether there is anything left to read.
func (c *cursor) more() bool { return c.err == nil && c.at < c.file.Size() }

// take gives the next n bytes, or nil. It never makes room for more than the file has left.
func (c *cursor) take(n int) []byte {
	if c.require(n >= 0 && int64(n) <= c.file.Size()-c.at); c.err != nil {
		return nil
	}
	data := make([]byte, n)
	if _, c.err = io.ReadFull(c.in, data); c.err != nil {
		return nil
	}
	c.at += int64(n)
	return data
}

func (c *cursor) skip(n int) { c.take(n) }

// expect passes over text that must come next.
func (c *cursor) expect(text string) { c.require(string(c.take(len(text))) == text) }

// takes passes over text if it comes next.
func (c *cursor) takes(text string) bool {
	if next, _ := c.in.Peek(len(text)); c.err != nil || string(next) != text {
		return false
	}
	c.skip(len(text))
	return true
}

// unsigned reads a whole number of one to eight bytes.
func (c *cursor) unsigned(size int) int { return int(unsigned(c.take(size), c.order)) }

func (c *cursor) int32() int { return int(int32(c.unsigned(4))) }

func (c *cursor) double() float64 { return math.Float64frombits(unsigned(c.take(8), c.order)) }

func unsigned(data []byte, order binary.ByteOrder) (n uint64) {
	for i, b := range data {
		if order == binary.BigEndian {
			n = n<<8 | uint64(b)
		} else {
			n |= uint64(b) << (8 * i)
		}
	}
	return n
}

// unpacker is a reader of what next appends, piece after piece, until it fails or gives [io.EOF].
type unpacker struct {
	next   func(out []byte) ([]byte, error)
	buffer []byte
	ready  []byte
	err    error
}

func (u *unpacker) Read(p []byte) (int, error) {
	for len(u.ready) == 0 {
		if u.err != nil {
			return 0, u.err
		}
		u.buffer, u.err = u.next(u.buffer[:0])
		u.ready = u.buffer
	}
	n := copy(p, u.ready)
	u.ready = u.ready[n:]
	return n, nil
}

// mostValueLabels bounds the labels of all variables together, since many may share one long list.
const mostValueLabels = 5_000_000
