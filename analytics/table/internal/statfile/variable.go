package statfile

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"strconv"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding"

	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/source"
)

// storage is how a record holds a value.
type storage int

const (
	double    storage = iota // SAS may cut off its lowest bytes
	single                   // a 32-bit float
	integer                  // of one, two or four bytes
	fixedText                // padded with spaces or zeros
	splitText                // in SPSS's segments of 255 bytes in each 256
	longText                 // a reference into [File.longTexts]
)

// variable is a column. Its texts are in the file's encoding.
type variable struct {
	name, label   []byte
	storage       storage
	offset, width int
	// write writes a number that is a date or a time. It is nil for any other.
	write func(out []byte, x float64) []byte
	// The values that the file declares to be missing.
	missingRanges [][2]float64
	missingTexts  [][]byte
	labels        []valueLabel
}

// valueLabel names a number, or else a text.
type valueLabel struct {
	number      float64
	text, label []byte
}

func (v *variable) isText() bool { return v.storage >= fixedText }

// writer writes values as cells.
type writer struct {
	*File
	bigEndian bool
	decoder   *encoding.Decoder // nil for UTF-8
	out       []byte
	joined    []byte
}

func (f *File) newWriter() *writer {
	w := &writer{File: f, bigEndian: f.order == binary.BigEndian}
	if f.charset != nil {
		w.decoder = f.charset.NewDecoder()
	}
	return w
}

func (w *writer) cell(v *variable, raw []byte) {
	switch v.storage {
	case double:
		w.number(v, math.Float64frombits(w.leftAligned(raw)))
	case integer:
		// Stata keeps the top 27 values of each size for missing ones.
		bits := 8 * len(raw)
		if n := int64(w.leftAligned(raw)) >> (64 - bits); n < 1<<(bits-1)-27 {
			w.number(v, float64(n))
		}
	case single:
		x := float64(math.Float32frombits(uint32(w.leftAligned(raw) >> 32)))
		switch {
		case !(math.Abs(x) < 0x1p127):
		case v.write != nil || x == math.Floor(x):
			w.number(v, x)
		default: // as 0.1, and not as 0.10000000149
			w.out = strconv.AppendFloat(append(w.out, cell.Exact), x, 'g', -1, 32)
		}
	case fixedText:
		w.text(v, raw)
	case splitText:
		w.joined = w.joined[:0]
		for segment := range slices.Chunk(raw, 256) {
			w.joined = append(w.joined, segment[:min(len(segment), 255)]...)
		}
		w.text(v, w.joined)
	case longText:
		w.text(v, w.longTexts[[8]byte(raw)])
	}
}

// leftAligned reads up to eight bytes as the top of a word.
func (w *writer) leftAligned(raw []byte) uint64 {
	if len(raw) == 8 && !w.bigEndian {
		return binary.LittleEndian.Uint64(raw)
	}
	var word [8]byte
	if w.bigEndian {
		copy(word[:], raw)
		return binary.BigEndian.Uint64(word[:])
	}
	copy(word[8-len(raw):], raw)
	return binary.LittleEndian.Uint64(word[:])
}

// number writes nothing for a missing value. SAS stores those as NaN, SPSS as the lowest double, and
// Stata as those from 2^1023 up.
func (w *writer) number(v *variable, x float64) {
	if !(math.Abs(x) < 0x1p1023) {
		return
	}
	for _, missing := range v.missingRanges {
		if x >= missing[0] && x <= missing[1] {
			return
		}
	}
	if v.write != nil {
		w.out = v.write(w.out, x)
	} else {
		w.out = cell.AppendBinary(w.out, x)
	}
}

func (w *writer) text(v *variable, raw []byte) {
	raw = unpadded(raw)
	if len(raw) > 0 && !slices.ContainsFunc(v.missingTexts, func(missing []byte) bool { return bytes.Equal(missing, raw) }) {
		w.out = append(append(w.out, cell.Literal), w.asUTF8(raw)...)
	}
}

// unpadded ends a text at its first zero, and takes off the spaces after it.
func unpadded(raw []byte) []byte {
	if end := bytes.IndexByte(raw, 0); end >= 0 {
		raw = raw[:end]
	}
	return bytes.TrimRight(raw, " ")
}

func (w *writer) asUTF8(raw []byte) []byte {
	if !slices.ContainsFunc(raw, func(b byte) bool { return b >= utf8.RuneSelf }) {
		return raw
	}
	if w.decoder != nil {
		if text, err := w.decoder.Bytes(raw); err == nil {
			return text
		}
	}
	if w.Encoding == source.UTF8 { // a fixed width may have cut the last letter in two
		return bytes.ToValidUTF8(raw, nil)
	}
	text, _ := source.RepairText(raw)
	return text
}

// decode reads a name or a label.
func (f *File) decode(raw []byte) string { return string(f.newWriter().asUTF8(unpadded(raw))) }

// valueLabels gives a variable's labels by the text of their cells. A label that two values share is
// followed by the value, so that they stay apart.
func (f *File) valueLabels(v *variable) map[string]string {
	if len(v.labels) == 0 || v.write != nil {
		return nil
	}
	labels, uses := make(map[string]string, len(v.labels)), make(map[string]int, len(v.labels))
	w := f.newWriter()
	for _, l := range v.labels {
		if w.out = w.out[:0]; v.isText() {
			w.text(v, l.text)
		} else {
			w.number(v, l.number)
		}
		value, label := cell.New(string(w.out)).Text, cell.New(string(w.asUTF8(unpadded(l.label)))).Text
		if value != "" && label != "" && labels[value] == "" {
			labels[value] = label
			uses[label]++
		}
	}
	for value, label := range labels {
		if uses[label] > 1 {
			labels[value] = label + " (" + value + ")"
		}
	}
	return labels
}

// declaredMissing words the values that a variable declares to be missing.
func (f *File) declaredMissing(v *variable) (words []string) {
	for _, text := range v.missingTexts {
		words = append(words, cell.Quote(f.decode(text)))
	}
	for _, missing := range v.missingRanges {
		low, high := string(cell.AppendNumber(nil, missing[0])), string(cell.AppendNumber(nil, missing[1]))
		switch {
		case low == high:
			words = append(words, low)
		case missing[0] < -1e300:
			words = append(words, "up to "+high)
		case missing[1] > 1e300:
			words = append(words, low+" and above")
		default:
			words = append(words, low+" to "+high)
		}
	}
	return words
}

const secondsPerDay = 24 * 60 * 60

// since writes a count of units of so many seconds, from a first day, as a date.
func since(year int, month time.Month, day int, unitSeconds float64) func([]byte, float64) []byte {
	origin := time.Date(year, month, day, 0, 0, 0, 0, time.UTC).UnixMilli()
	return func(out []byte, x float64) []byte {
		const longest = 20_000 * 365 * secondsPerDay
		if math.Abs(x*unitSeconds) > longest {
			return cell.AppendBinary(out, x)
		}
		return cell.AppendMoment(out, time.UnixMilli(origin+int64(math.Round(x*unitSeconds*1000))).UTC())
	}
}
