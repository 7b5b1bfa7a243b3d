// Package delimited reads text with one record a line. Unlike encoding/csv it takes any line
// ending, keeps stray quotes as text, and cuts a stream into blocks that parse in parallel.
package delimited

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

// Two separators have a meaning of their own.
const (
	Spaces = ' '  // any run of spaces and tabs
	None   = '\n' // each line is one cell
)

// Dialect is how a file writes its records.
type Dialect struct {
	Separator byte
	// Backslash is set where \" stands for a quote, as R's write.table has it.
	Backslash bool
	// Selective is set where only some cells are quoted, so that quoting means something.
	Selective bool
	// Starts holds the position at which each column but the first begins, where the columns are
	// aligned and cells may be blank or hold spaces.
	Starts []int
	// Prose is as in [source.Shape].
	Prose []int
}

func isBreak(b byte) bool { return b == '\n' || b == '\r' }

func (d *Dialect) isPadding(b byte) bool { return b == ' ' || (b == '\t' && d.Separator != '\t') }

func (d *Dialect) endsCell(b byte) bool {
	return b == d.Separator || isBreak(b) || (b == '\t' && d.Separator == Spaces)
}

func (d *Dialect) skipPadding(data []byte, i int) int {
	for i < len(data) && d.isPadding(data[i]) {
		i++
	}
	return i
}

// skipBreak passes the line ending at i. CR CR LF, the mark of a file translated twice, is one.
func skipBreak(data []byte, i int) int {
	switch rest := data[i:]; {
	case bytes.HasPrefix(rest, []byte("\r\n")):
		return i + 2
	case bytes.HasPrefix(rest, []byte("\r\r\n")):
		return i + 3
	}
	return min(i+1, len(data))
}

func countBreaks(data []byte) int {
	n := bytes.Count(data, []byte("\n"))
	if returns := bytes.Count(data, []byte("\r")); returns > 0 {
		n += returns - bytes.Count(data, []byte("\r\n")) - bytes.Count(data, []byte("\r\r\n"))
	}
	return n
}

// bareEnd finds the separator or line break that ends an unquoted cell, eight bytes at a time.
func bareEnd(data []byte, i int, separator byte) int {
	const ones = 0x0101010101010101
	for ; i+8 <= len(data); i += 8 {
		word := binary.LittleEndian.Uint64(data[i:])
		a, b, c := word^ones*uint64(separator), word^ones*'\n', word^ones*'\r'
		if found := ((a-ones)&^a | (b-ones)&^b | (c-ones)&^c) & (ones << 7); found != 0 {
			return i + bits.TrailingZeros64(found)/8
		}
	}
	for i < len(data) && data[i] != separator && !isBreak(data[i]) {
		i++
	}
	return i
}

// startsCell reports whether only padding lies between the start of a cell and i.
func (d *Dialect) startsCell(data []byte, i int) bool {
	for i > 0 && d.Separator != Spaces && d.isPadding(data[i-1]) {
		i--
	}
	return i == 0 || d.endsCell(data[i-1])
}

// What closingQuote gives when there is none.
const (
	notQuoted = -1 // the opening quote is only text
	unclosed  = -2 // the data ended first
)

// closingQuote finds the end of the quoted cell that opens at i. A lone quote inside it is text,
// unless that quote starts a cell or lies on a later line: then the first was the stray one, and
// to read on would swallow other cells.
func (d *Dialect) closingQuote(data []byte, open int) int {
	stray := false
	for i := open + 1; ; i++ {
		n := bytes.IndexByte(data[i:], '"')
		switch {
		case n < 0 && stray && bytes.ContainsAny(data[i:], "\r\n"):
			return notQuoted
		case n < 0:
			return unclosed
		case stray && bytes.ContainsAny(data[i:i+n], "\r\n"):
			return notQuoted
		}
		i += n
		next := i + 1
		if d.Separator != Spaces {
			next = d.skipPadding(data, next)
		}
		switch {
		case d.Backslash && data[i-1] == '\\':
		case next == len(data) || d.endsCell(data[next]):
			return i
		case data[i+1] == '"':
			i++
		case d.startsCell(data, i), !stray && bytes.ContainsAny(data[open:i], "\r\n"):
			return notQuoted
		default:
			stray = true
		}
	}
}

// unquote appends the text between a cell's quotes, with its line breaks as LF.
func (d *Dialect) unquote(out, text []byte) []byte {
	for i := 0; i < len(text); i++ {
		b := text[i]
		if i+1 < len(text) && text[i+1] == '"' && (b == '"' || (b == '\\' && d.Backslash)) {
			b, i = '"', i+1
		} else if b == '\r' {
			b, i = '\n', skipBreak(text, i)-1
		}
		out = append(out, b)
	}
	return out
}

// Lines gives up to so many of a text's first lines.
func Lines(text []byte, most int) (lines []string) {
	for i := 0; i < len(text) && len(lines) < most; {
		end := bareEnd(text, i, None)
		lines = append(lines, string(text[i:end]))
		i = skipBreak(text, end)
	}
	return lines
}
