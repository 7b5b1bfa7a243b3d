// Package statfile reads the data files of SPSS, Stata and SAS. Each is a dictionary of variables and
// then records of one width, so a format only has to describe the first and to unpack the second.
// No kept Go library reads them.
package statfile

import (
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/source"
)

// File is a [source.Source] of a statistics package's records.
type File struct {
	// Encoding is that of the file's text.
	Encoding string
	Notes    []report.Note

	what   string // such as "SPSS file"
	limits source.Limits
	order  binary.ByteOrder
	// charset is nil for UTF-8.
	charset   encoding.Encoding
	variables []variable
	// longTexts holds the strings that Stata keeps apart from its records, by the eight bytes that refer to each.
	longTexts   map[[8]byte][]byte
	recordBytes int
	rows        int64 // or -1 if the file does not say
	// records gives the records, unpacked and end to end.
	records func() io.Reader
	shape   source.Shape
}

var errMalformed = errors.New("malformed data file")

// Open reads the dictionary of a file of the given [source.Kind]. chosenEncoding overrules the file's own.
func Open(kind string, src io.ReaderAt, size int64, chosenEncoding string, limits source.Limits) (*File, error) {
	f := &File{limits: limits, order: binary.LittleEndian, Encoding: strings.ToLower(chosenEncoding)}
	var err error
	switch in := io.NewSectionReader(src, 0, size); kind {
	case source.SPSS:
		f.what = "SPSS file"
		err = f.openSPSS(in)
	case source.Stata:
		f.what = "Stata file"
		err = f.openStata(in)
	default:
		f.what = "SAS file"
		err = f.openSAS(in)
	}
	if err == nil {
		err = f.describe(size)
	}
	return f, source.Damaged(f.what, err)
}

// setEncoding takes the encoding that the file names, unless one was chosen. Without either, text is
// UTF-8 where it can be, and otherwise Windows-1252.
func (f *File) setEncoding(named string) (err error) {
	if f.Encoding == "" {
		if _, err := source.LookUpEncoding(named); err != nil {
			return nil //nolint:nilerr // a name that we do not know is as good as none
		}
		f.Encoding = strings.ToLower(named)
	}
	if f.Encoding != source.UTF8 {
		f.charset, err = source.LookUpEncoding(f.Encoding)
	}
	return err
}

// describe checks the dictionary against the records and the limits.
func (f *File) describe(size int64) error {
	switch {
	case len(f.variables) > f.limits.Columns:
		return f.limits.TooWide()
	case len(f.variables) == 0 || f.recordBytes <= 0:
		return errMalformed
	case float64(max(f.rows, 1))*float64(f.recordBytes) > float64(f.limits.Bytes):
		return f.limits.TooBig()
	}
	used := 0
	for i := range f.variables {
		v := &f.variables[i]
		if used += v.width; v.offset < 0 || v.width < 0 || v.offset > f.recordBytes-v.width || used > f.recordBytes {
			return errMalformed
		}
		name := f.decode(v.name)
		f.shape.Names = append(f.shape.Names, name)
		f.shape.Variables = append(f.shape.Variables, source.Variable{Description: f.decode(v.label), ValueLabels: f.valueLabels(v)})
		if declared := f.declaredMissing(v); len(declared) > 0 {
			f.Notes = append(f.Notes, report.Notef("declared_missing", name, "In %s, the file declares %s as missing.", cell.Quote(name), report.List(declared, 5)))
		}
	}
	// A small file may claim many rows, so room is not made for more than it could well hold.
	f.shape.Width, f.shape.Bytes = len(f.variables), min(max(f.rows*int64(f.recordBytes), size), 16*size)
	return nil
}

// Shape implements [source.Source].
func (f *File) Shape() source.Shape { return f.shape }

// Open implements [source.Source].
func (f *File) Open() (source.Stream, error) { return &stream{file: f, records: f.records()}, nil }

// Rows implements [source.Source].
func (f *File) Rows(b *source.Block, visit source.Visit) error {
	w := f.newWriter()
	cells := make([][]byte, len(f.variables))
	line := b.Line
	for record := range slices.Chunk(b.Data, f.recordBytes) {
		w.out = w.out[:0]
		for j := range f.variables {
			v, start := &f.variables[j], len(w.out)
			w.cell(v, record[v.offset:v.offset+v.width])
			if cells[j] = w.out[start:]; len(cells[j]) > f.limits.CellBytes {
				return f.limits.TooLong("row " + strconv.Itoa(line))
			}
		}
		if err := visit(line, cells); err != nil {
			return err
		}
		line++
	}
	return nil
}

type stream struct {
	file    *File
	records io.Reader
	// What has been given so far.
	rows, bytes int64
}

func (s *stream) Next(b *source.Block) error {
	f := s.file
	rows := int64(max(1, source.BlockBytes/f.recordBytes))
	if len(f.longTexts) > 0 { // a short record may stand for a great deal of text
		rows = min(rows, 256)
	}
	if f.rows >= 0 {
		rows = min(rows, f.rows-s.rows)
	}
	want := int(rows) * f.recordBytes
	b.Data, b.Line = slices.Grow(b.Data[:0], want)[:want], int(s.rows)+1
	n, err := io.ReadFull(s.records, b.Data)
	b.Data = b.Data[:n]
	s.rows += int64(n / f.recordBytes)
	if b.Last = s.rows == f.rows; f.rows < 0 && n%f.recordBytes == 0 && (errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)) {
		b.Last, err = true, nil
	}
	if err != nil {
		return source.Damaged(f.what, err)
	}
	textBytes, err := f.longTextBytes(b.Data)
	if s.bytes += int64(n) + textBytes; s.bytes > f.limits.Bytes {
		return f.limits.TooBig()
	}
	return source.Damaged(f.what, err)
}

func (s *stream) Close() error { return nil }

// longTextBytes adds up the texts that records refer to. A reference of zeros is to an empty one.
func (f *File) longTextBytes(records []byte) (n int64, err error) {
	for i := range f.variables {
		if v := &f.variables[i]; v.storage == longText {
			for record := range slices.Chunk(records, f.recordBytes) {
				reference := [8]byte(record[v.offset:])
				text, found := f.longTexts[reference]
				if !found && reference != [8]byte{} {
					return 0, errMalformed
				}
				n += int64(len(text))
			}
		}
	}
	return n, nil
}
