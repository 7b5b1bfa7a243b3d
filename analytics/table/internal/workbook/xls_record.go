package workbook

import (
	"encoding/binary"
	"math"
	"unicode/utf16"

	"golang.org/x/text/encoding"
)

// record reads the fields of an .xls record, which may go on in further pieces. Reading past its end
// sets failed, and gives zeros.
type record struct {
	data     []byte   // what is left of the current piece
	pieces   [][]byte // those after it
	failed   bool
	codePage *encoding.Encoding // the workbook's
}

// load takes the next record from a stream.
func (r *record) load(stream []byte) (kind int, rest []byte) {
	const headerBytes = 4
	r.data, r.pieces = nil, nil
	for first := true; len(stream) >= headerBytes; first = false {
		next, length := int(binary.LittleEndian.Uint16(stream)), int(binary.LittleEndian.Uint16(stream[2:]))
		if !first && next != recordContinue {
			return kind, stream
		}
		if headerBytes+length > len(stream) {
			break
		}
		if piece := stream[headerBytes : headerBytes+length]; first {
			kind, r.data = next, piece
		} else {
			r.pieces = append(r.pieces, piece)
		}
		stream = stream[headerBytes+length:]
	}
	r.failed = kind != recordEnd
	return kind, nil
}

func (r *record) ended() bool { return len(r.data) == 0 && len(r.pieces) == 0 }

func (r *record) uint8() int {
	for len(r.data) == 0 {
		if len(r.pieces) == 0 {
			r.failed = true
			return 0
		}
		r.data, r.pieces = r.pieces[0], r.pieces[1:]
	}
	b := r.data[0]
	r.data = r.data[1:]
	return int(b)
}

func (r *record) uint16() int { return r.uint8() | r.uint8()<<8 }
func (r *record) uint32() int { return r.uint16() | r.uint16()<<16 }

func (r *record) uint64() uint64 { return uint64(uint32(r.uint32())) | uint64(uint32(r.uint32()))<<32 }

func (r *record) skip(n int) {
	for ; n > 0 && !r.failed; n-- {
		r.uint8()
	}
}

// text reads a string of so many characters. From Excel 97 on, a byte of flags says whether they take
// one byte or two, and comes again wherever the string goes on in another piece.
func (r *record) text(characters int) string {
	if *r.codePage != nil {
		return r.oldText(characters)
	}
	if characters == 0 && r.ended() {
		return ""
	}
	const wide, hasPhonetics, hasRuns = 1, 4, 8
	flags, trailing := r.uint8(), 0
	if flags&hasRuns != 0 {
		trailing += 4 * r.uint16()
	}
	if flags&hasPhonetics != 0 {
		trailing += r.uint32()
	}
	units := make([]uint16, 0, min(characters, len(r.data)))
	for len(units) < characters && !r.failed {
		switch {
		case len(r.data) == 0:
			flags = r.uint8()
		case flags&wide != 0:
			units = append(units, uint16(r.uint16()))
		default:
			units = append(units, uint16(r.uint8()))
		}
	}
	r.skip(trailing)
	return string(utf16.Decode(units))
}

func (r *record) oldText(length int) string {
	var raw []byte
	for len(raw) < length && !r.failed {
		raw = append(raw, byte(r.uint8()))
	}
	text, err := (*r.codePage).NewDecoder().Bytes(raw)
	r.failed = r.failed || err != nil
	return string(text)
}

// packedNumber reads an RK number: 30 bits that are a whole number or the top of a double, perhaps times 100.
func (r *record) packedNumber() float64 {
	const hundredths, whole = 1, 2
	bits := uint32(r.uint32())
	x := math.Float64frombits(uint64(bits&^3) << 32)
	if bits&whole != 0 {
		x = float64(int32(bits) >> 2)
	}
	if bits&hundredths != 0 {
		x /= 100
	}
	return x
}
