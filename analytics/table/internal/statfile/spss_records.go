package statfile

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"math/bits"

	"github.com/klauspost/compress/zlib"

	"github.com/foldwise/foldwise/analytics/table/internal/source"
)

// openSPSSRecords finds the records, which follow the dictionary as they are, as bytecode, or as
// bytecode in blocks of zlib.
func (f *File) openSPSSRecords(c *cursor, packing int, bias float64) error {
	const plain, bytecode, zipped = 0, 1, 2
	start, end := c.at, c.file.Size()
	if packing == zipped {
		c.skip(8)
		end = int64(c.unsigned(8)) // where the index of the blocks begins
		c.skip(8)
		start = c.at
	}
	c.require(packing >= plain && packing <= zipped && end >= start && end <= c.file.Size())
	f.records = func() io.Reader {
		var data io.Reader = io.NewSectionReader(c.file, start, end-start)
		switch packing {
		case plain:
			return data
		case zipped:
			data = &zlibBlocks{in: bufio.NewReaderSize(data, 64<<10), room: f.limits.Bytes, limits: f.limits}
		}
		return &unpacker{next: newBytecodes(data, f.order, bias).next}
	}
	return c.err
}

// zlibBlocks reads streams of zlib that follow one another.
type zlibBlocks struct {
	in     *bufio.Reader
	block  io.ReadCloser // nil between two
	room   int64
	limits source.Limits
}

func (z *zlibBlocks) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil {
		if z.block == nil {
			if _, err := z.in.Peek(1); err != nil {
				return 0, err
			}
			if z.block, err = zlib.NewReader(z.in); err != nil {
				return 0, errMalformed
			}
		}
		if n, err = z.block.Read(p); errors.Is(err, io.EOF) {
			z.block, err = nil, nil
		} else if err != nil {
			return 0, errMalformed
		}
		if z.room -= int64(n); z.room < 0 {
			return 0, z.limits.TooBig()
		}
	}
	return n, err
}

// bytecodes unpacks groups of eight codes, each of which stands for a slot. The slots that no code
// can stand for follow their group.
type bytecodes struct {
	in    *bufio.Reader
	slots [256]uint64 // what each code stands for, as its bytes are read in little-endian order
}

// The codes that are not a small whole number plus the bias.
const (
	codePadding = 0
	codeEnd     = 252
	codeRaw     = 253
	codeSpaces  = 254
	codeMissing = 255
)

func newBytecodes(in io.Reader, order binary.ByteOrder, bias float64) *bytecodes {
	b := &bytecodes{in: bufio.NewReaderSize(in, 64<<10)}
	for code := range b.slots {
		x := float64(code) - bias
		if code == codeMissing {
			x = -math.MaxFloat64
		}
		if b.slots[code] = math.Float64bits(x); order == binary.BigEndian {
			b.slots[code] = bits.ReverseBytes64(b.slots[code])
		}
	}
	b.slots[codeSpaces] = 0x2020202020202020
	return b
}

func (b *bytecodes) next(out []byte) ([]byte, error) {
	const groupBytes = 9 * slotBytes // at most
	data, err := b.in.Peek(b.in.Size() / 2)
	if err != nil && !errors.Is(err, io.EOF) {
		return out, err
	}
	rest := data
	for len(rest) >= groupBytes || err != nil && len(rest) >= slotBytes {
		codes := rest[:slotBytes]
		rest = rest[slotBytes:]
		for _, code := range codes {
			switch code {
			case codePadding:
			case codeEnd:
				return out, io.EOF
			case codeRaw:
				if len(rest) < slotBytes {
					return out, errMalformed
				}
				out = binary.LittleEndian.AppendUint64(out, binary.LittleEndian.Uint64(rest))
				rest = rest[slotBytes:]
			default:
				out = binary.LittleEndian.AppendUint64(out, b.slots[code])
			}
		}
	}
	_, _ = b.in.Discard(len(data) - len(rest)) // it was peeked at, so it is there
	return out, err
}
