package delimited

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"sync/atomic"

	"github.com/foldwise/foldwise/analytics/table/internal/source"
)

// tailBytes is the least that is left for the last block.
const tailBytes = 16 << 10

// Source is a [source.Source] of delimited text.
type Source struct {
	Dialect Dialect
	Limits  source.Limits
	// Text opens the file as UTF-8, of about Bytes bytes.
	Text  func() (io.ReadCloser, error)
	Bytes int64

	repaired atomic.Bool
}

// Shape implements [source.Source].
func (s *Source) Shape() source.Shape { return source.Shape{Bytes: s.Bytes, Prose: s.Dialect.Prose} }

// Repaired reports whether any row so far held bytes that are not UTF-8.
func (s *Source) Repaired() bool { return s.repaired.Load() }

// Rows implements [source.Source].
func (s *Source) Rows(b *source.Block, visit source.Visit) error {
	data, changed := source.RepairText(b.Data)
	if changed {
		s.repaired.Store(true)
	}
	return (&splitter{Dialect: s.Dialect, limits: s.Limits, data: data, line: b.Line}).each(visit)
}

// Open implements [source.Source].
func (s *Source) Open() (source.Stream, error) {
	text, err := s.Text()
	if err != nil {
		return nil, err
	}
	return &stream{ReadCloser: text, source: s, line: 1}, nil
}

type stream struct {
	io.ReadCloser
	source *Source
	rest   []byte // read, but beyond the previous block
	line   int
}

func (s *stream) Next(b *source.Block) error {
	b.Data, b.Line = append(b.Data[:0], s.rest...), s.line
	for want := source.BlockBytes + 2*tailBytes; ; want *= 2 {
		have := len(b.Data)
		b.Data = slices.Grow(b.Data, max(0, want-have))
		n, err := io.ReadFull(s, b.Data[have:max(have, want)])
		b.Data = b.Data[:have+n]
		if b.Last = errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF); b.Last {
			return nil
		} else if err != nil {
			return err
		}
		if cut := s.source.Dialect.recordEnd(b.Data, source.BlockBytes); cut >= 0 && len(b.Data)-cut >= tailBytes {
			s.rest, b.Data = append(s.rest[:0], b.Data[cut:]...), b.Data[:cut]
			s.line += countBreaks(b.Data)
			return nil
		}
		// The record is long. Splitting what there is finds a broken limit before more is read.
		probe := splitter{Dialect: s.source.Dialect, limits: s.source.Limits, data: b.Data, line: b.Line}
		if err := probe.each(func(int, [][]byte) error { return nil }); err != nil {
			return err
		}
	}
}

// recordEnd finds where the first record that ends at or after least gives way to the next, or
// -1. It visits only the quotes, and judges them as the splitter does.
func (d *Dialect) recordEnd(data []byte, least int) int {
	end := -1
	for i := 0; ; {
		if end < i {
			if end = bareEnd(data, max(i, least), None); end == len(data) {
				return -1
			}
		}
		n := bytes.IndexByte(data[i:end], '"')
		if n < 0 || d.Starts != nil {
			return skipBreak(data, end)
		}
		if i += n; d.startsCell(data, i) {
			closing := d.closingQuote(data, i)
			if closing == unclosed {
				return -1
			}
			i = max(i, closing)
		}
		i++
	}
}
