package statfile

import "slices"

// This file undoes the two ways in which SAS compresses a row.

// rowUnpacker keeps its first failure, and stops writing after it.
type rowUnpacker struct {
	packed, out []byte
	start, end  int // of the row in out
	failed      bool
}

func newRowUnpacker(out, packed []byte, length int) *rowUnpacker {
	return &rowUnpacker{packed: packed, out: slices.Grow(out, length), start: len(out), end: len(out) + length}
}

func (u *rowUnpacker) more() bool { return len(u.packed) > 0 && !u.failed }

func (u *rowUnpacker) next() int {
	if u.failed = u.failed || len(u.packed) == 0; u.failed {
		return 0
	}
	b := u.packed[0]
	u.packed = u.packed[1:]
	return int(b)
}

func (u *rowUnpacker) fits(n int) bool {
	u.failed = u.failed || len(u.out)+n > u.end
	return !u.failed
}

func (u *rowUnpacker) literal(n int) {
	if u.failed = u.failed || n > len(u.packed); u.fits(n) {
		u.out = append(u.out, u.packed[:n]...)
		u.packed = u.packed[n:]
	}
}

func (u *rowUnpacker) repeat(n, b int) {
	if !u.fits(n) {
		return
	}
	for range n {
		u.out = append(u.out, byte(b))
	}
}

// again copies n bytes from so far back in the row.
func (u *rowUnpacker) again(back, n int) {
	if u.failed = u.failed || back > len(u.out)-u.start; !u.fits(n) {
		return
	}
	for range n {
		u.out = append(u.out, u.out[len(u.out)-back])
	}
}

func (u *rowUnpacker) finish() ([]byte, error) {
	if u.failed || len(u.out) != u.end {
		return nil, errMalformed
	}
	return u.out, nil
}

// unpackRuns undoes COMPRESS=CHAR. The top half of a control byte is a command, and the bottom half begins a count.
func unpackRuns(out, packed []byte, length int) ([]byte, error) {
	const fillers = "@ \x00"
	u := newRowUnpacker(out, packed, length)
	for u.more() {
		control := u.next()
		switch command, n := control>>4, control&15; command {
		case 0, 1:
			u.literal(command<<12 + n<<8 + u.next() + 64)
		case 2:
			u.literal(n + 96)
		case 4:
			u.repeat(n<<8+u.next()+18, u.next())
		case 5, 6, 7:
			u.repeat(n<<8+u.next()+17, int(fillers[command-5]))
		case 8, 9, 10, 11:
			u.literal((command-8)<<4 + n + 1)
		case 12:
			u.repeat(n+3, u.next())
		case 13, 14, 15:
			u.repeat(n+2, int(fillers[command-13]))
		default:
			u.failed = true
		}
	}
	return u.finish()
}

// unpackPatterns undoes COMPRESS=BINARY (Ross 1992, "A simple data-compression technique"). Sixteen
// bits say which of the next sixteen items are plain bytes, and which are runs or copies.
func unpackPatterns(out, packed []byte, length int) ([]byte, error) {
	u := newRowUnpacker(out, packed, length)
	for u.more() {
		flags := u.next()<<8 | u.next()
		for bit := 1 << 15; bit > 0 && u.more(); bit >>= 1 {
			if flags&bit == 0 {
				u.literal(1)
				continue
			}
			control := u.next()
			switch command, n := control>>4, control&15; command {
			case 0:
				u.repeat(n+3, u.next())
			case 1:
				u.repeat(n+u.next()<<4+19, u.next())
			case 2:
				u.again(n+u.next()<<4+3, u.next()+16)
			default:
				u.again(n+u.next()<<4+3, command)
			}
		}
	}
	return u.finish()
}
