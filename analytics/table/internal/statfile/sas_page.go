package statfile

import (
	"encoding/binary"
	"io"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
)

// The kinds of page.
const (
	subheadersPage = 0x000
	rowsPage       = 0x100
	mixedPage      = 0x200
	amendmentPage  = 0x400
	otherPage      = -1
)

type sasPage struct {
	file *sasFile
	data []byte
	kind int
	// blocks counts its rows and subheaders, and pointers the subheaders alone.
	blocks, pointers int
}

var errEdited = fault.Invalidf("This SAS file has rows that were deleted or changed in place, which cannot be read. Copy it with a DATA step, or export it as CSV.")

func (p *sasPage) load(number int) error {
	s := p.file
	if p.data == nil {
		p.data = make([]byte, s.pageBytes)
	}
	if _, err := s.in.ReadAt(p.data, int64(s.headerBytes)+int64(number)*int64(s.pageBytes)); err != nil {
		return err
	}
	const kindBits, hasDeletedRows, isIndex = 0x0F00, 0x80, 0x9000
	kind := s.number(p.data, 4*s.word, 2)
	p.blocks, p.pointers = s.number(p.data, 4*s.word+2, 2), s.number(p.data, 4*s.word+4, 2)
	switch p.kind = kind & kindBits; {
	case kind&isIndex != 0:
		p.kind, p.pointers = otherPage, 0
	case p.kind != subheadersPage && kind&hasDeletedRows != 0:
		return errEdited
	case p.kind == rowsPage:
		p.pointers = 0
	}
	if p.pointerAt(p.pointers) > len(p.data) {
		return errMalformed
	}
	return nil
}

func (p *sasPage) pointerAt(i int) int { return 4*p.file.word + 8 + 3*p.file.word*i }

// subheaders visits the parts of the dictionary, and the rows of a compressed file.
func (p *sasPage) subheaders(part func(signature uint32, data []byte), row func(data []byte, packed bool) error) error {
	const whole, truncated, packed = 0, 1, 4
	s, used := p.file, 0
	for i := range p.pointers {
		at := p.pointerAt(i)
		offset, length := s.number(p.data, at, s.word), s.number(p.data, at+s.word, s.word)
		state, mayBeRow := p.data[at+2*s.word], p.data[at+2*s.word+1] == 1
		if length == 0 || state == truncated {
			continue
		}
		if used += length; offset < 0 || length < 0 || offset > len(p.data)-length || used > len(p.data) {
			return errMalformed
		}
		data := p.data[offset : offset+length]
		signature, known := s.signature(data)
		switch {
		case state != whole && state != packed:
			return errEdited
		case state == whole && known:
			part(signature, data)
		case state == packed, mayBeRow && length == s.recordBytes:
			if err := row(data, state == packed); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *sasFile) signature(data []byte) (signature uint32, known bool) {
	if len(data) < s.word+8 {
		return 0, false
	}
	signature = s.order.Uint32(data)
	if s.word == 8 && s.order == binary.BigEndian && signature != sasRowSize && signature != sasColumns {
		signature = s.order.Uint32(data[4:])
	}
	return signature, slices.Contains([]uint32{sasRowSize, sasColumns, sasCounts, sasTexts, sasNames, sasAttributes, sasFormat, sasList}, signature)
}

// rows gives the rows that lie end to end on the page.
func (p *sasPage) rows() []byte {
	s := p.file
	start, count := p.pointerAt(p.pointers), p.blocks
	switch p.kind {
	case rowsPage:
	case mixedPage:
		count = max(s.rowsAfterSubheaders, 0)
		padding := string(p.data[start:min(start+4, len(p.data))])
		if start%8 == 4 && (!s.looseRows || padding == "\x00\x00\x00\x00" || padding == "    ") {
			start += len(padding)
		}
	default:
		return nil
	}
	return p.data[start:][:min(count, (len(p.data)-start)/s.recordBytes)*s.recordBytes]
}

func (s *sasFile) records() io.Reader {
	page, next := &sasPage{file: s}, 0
	return &unpacker{next: func(out []byte) ([]byte, error) {
		if next == s.pages {
			return out, io.EOF
		}
		if err := page.load(next); err != nil {
			return out, err
		}
		next++
		const mostFromPage = 256 << 20
		err := page.subheaders(func(uint32, []byte) {}, func(data []byte, packed bool) (err error) {
			if !packed {
				out = append(out, data...)
				return nil
			}
			if len(out) > mostFromPage {
				return errMalformed
			}
			out, err = s.unpack(out, data, s.recordBytes)
			return err
		})
		if err != nil {
			return nil, err
		}
		return append(out, page.rows()...), nil
	}}
}
