package table

import (
	"bufio"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
)

// The stored form, with all integers little-endian:
//
//	file    "FWTB", version u32, rows u32, columns u32, each column, CRC-32C of all before it
//	column  name, type, the unit of a number or else the date order, then rows × f64, or: levels u32, each level, rows × i32
//	string  length u32, UTF-8
const (
	storedMagic = "FWTB"
	storedBatch = 8192 // values converted at a time

	// FormatVersion is the version of the form that [Encode] writes.
	FormatVersion = 1
)

var (
	byteOrder  = binary.LittleEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

// Encode writes t in a versioned, checksummed binary form that keeps every bit.
func Encode(w io.Writer, t *Table) error {
	sum := crc32.New(castagnoli)
	e := encoder{bufio.NewWriterSize(io.MultiWriter(w, sum), 16*storedBatch)}
	e.put([]byte(storedMagic))
	e.count(FormatVersion)
	e.count(t.Rows())
	e.count(len(t.Columns))
	for _, c := range t.Columns {
		e.column(c)
		if _, err := e.Write(nil); err != nil { // gives the first error, and so spares the other columns
			return err
		}
	}
	if err := e.Flush(); err != nil {
		return err
	}
	_, err := w.Write(byteOrder.AppendUint32(nil, sum.Sum32()))
	return err
}

// encoder leaves errors to Flush, which reports the first.
type encoder struct{ *bufio.Writer }

func (e encoder) put(data []byte) { _, _ = e.Write(data) }
func (e encoder) count(n int)     { e.put(byteOrder.AppendUint32(e.AvailableBuffer(), uint32(n))) }

func (e encoder) text(s string) {
	e.count(len(s))
	_, _ = e.WriteString(s)
}

func (e encoder) column(c *Column) {
	e.text(c.Name)
	e.text(string(c.Type))
	if c.Type == Number {
		e.text(c.Unit)
	} else {
		e.text(c.DateOrder)
	}
	if !c.Labelled() {
		for _, x := range c.Numbers {
			e.put(byteOrder.AppendUint64(e.AvailableBuffer(), math.Float64bits(x)))
		}
		return
	}
	e.count(len(c.Levels))
	for _, level := range c.Levels {
		e.text(level)
	}
	for _, code := range c.Codes {
		e.count(int(code))
	}
}

// Decode reads and validates what [Encode] wrote. It may read past the table's end.
func Decode(r io.Reader) (*Table, error) {
	d := &decoder{r: bufio.NewReaderSize(r, 16*storedBatch)}
	d.require(string(d.take(len(storedMagic))) == storedMagic)
	if version := d.count(); d.err == nil && version != FormatVersion {
		return nil, fault.Invalidf("The stored table has format version %d, and this program reads version %d. Use a newer Foldwise.", version, FormatVersion)
	}
	t := &Table{}
	rows, columns := d.count(), d.count()
	for len(t.Columns) < columns && d.err == nil {
		t.Columns = append(t.Columns, d.column(rows))
	}
	sum := d.sum
	d.require(uint32(d.count()) == sum)
	if errors.Is(d.err, io.EOF) || errors.Is(d.err, errMalformed) {
		return nil, fault.Invalidf("The stored table is damaged. Restore it from a backup, or upload the file again.")
	}
	if d.err != nil {
		return nil, d.err
	}
	return t, nil
}

var errMalformed = errors.New("malformed table")

// decoder keeps its first error, and gives nothing after it.
type decoder struct {
	r   *bufio.Reader
	sum uint32
	err error
}

func (d *decoder) require(ok bool) {
	if !ok && d.err == nil {
		d.err = errMalformed
	}
}

// take returns the next n bytes, which are valid until the next call.
func (d *decoder) take(n int) (data []byte) {
	if d.err != nil {
		return nil
	}
	if data, d.err = d.r.Peek(n); d.err != nil {
		return nil
	}
	d.sum = crc32.Update(d.sum, castagnoli, data)
	_, d.err = d.r.Discard(n)
	return data
}

func (d *decoder) count() int {
	if data := d.take(4); data != nil {
		return int(byteOrder.Uint32(data))
	}
	return 0
}

func (d *decoder) text() string {
	return string(decodeArray(d, d.count(), 1, func(b []byte) byte { return b[0] }))
}

func (d *decoder) column(rows int) *Column {
	c := &Column{Name: d.text(), Type: Type(d.text())}
	if c.Type == Number {
		c.Unit = d.text()
	} else {
		c.DateOrder = d.text()
	}
	if !c.Labelled() {
		d.require(c.Type == Number || c.Type == Date)
		c.Numbers = decodeArray(d, rows, 8, func(b []byte) float64 { return math.Float64frombits(byteOrder.Uint64(b)) })
		return c
	}
	for levels := d.count(); len(c.Levels) < levels && d.err == nil; {
		c.Levels = append(c.Levels, d.text())
	}
	c.Codes = decodeArray(d, rows, 4, func(b []byte) int32 { return int32(byteOrder.Uint32(b)) })
	d.require(!slices.ContainsFunc(c.Codes, func(code int32) bool { return code < -1 || int(code) >= len(c.Levels) }))
	return c
}

// decodeArray grows with the data that arrives, so a damaged count cannot claim much memory.
func decodeArray[T any](d *decoder, n, width int, value func([]byte) T) []T {
	out := make([]T, 0, min(n, 1<<21))
	for len(out) < n && d.err == nil {
		for data := d.take(min(n-len(out), storedBatch) * width); len(data) > 0; data = data[width:] {
			out = append(out, value(data))
		}
	}
	return out
}
