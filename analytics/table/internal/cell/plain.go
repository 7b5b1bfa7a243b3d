package cell

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
	"strings"
)

// longestWhole is the most digits that a double always holds. A longer whole number is an ID.
const longestWhole = 15

var powersOfTen = [...]float64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
}

// Plain is the fast path for a number as programs write it: sign, digits, decimal mark, exponent.
// It declines whatever could be a code. Where it accepts, [Cell.Number] gives the same value.
//
// Digits below 2^53 and a power of ten up to 10^22 are both exact, so their quotient is
// correctly rounded (Clinger 1990).
func Plain(raw []byte, mark Mark) (x float64, ok bool) {
	if len(raw) > 0 && raw[0] >= Binary {
		switch raw[0] {
		case Binary:
			return fromBinary(raw), true
		case Exact:
			mark = Point
		}
		raw = raw[1:]
	}
	if len(raw) == 0 {
		return 0, false
	}
	sign, skip := 1.0, 0
	if raw[0] == '-' {
		sign, skip = -1, 1
	}
	raw = raw[skip:]
	if n := uint(len(raw)); n-1 < 8 && cap(raw) >= 8 {
		if x, ok = short(binary.LittleEndian.Uint64(raw[:8]), n, mark); ok {
			return sign*x + 0, true
		}
	}
	x, ok = long(raw, mark)
	return sign*x + 0, ok
}

// short converts the first n bytes of a word at once (Lemire 2021, "Number parsing at a gigabyte
// per second"), after moving the digits together over the decimal mark.
func short(word uint64, n uint, mark Mark) (float64, bool) {
	const ones, zeros = 0x0101010101010101, 0x3030303030303030
	if uint16(word)&0xF0FF == 0x3030 && n > 1 { // a leading zero
		return 0, false
	}
	unused := (64 - 8*n) & 63
	word <<= unused
	digits := word ^ zeros<<unused
	decimals := 0
	marks := word ^ ones*uint64(mark)
	if found := (marks - ones) &^ marks & (ones << 7); found != 0 {
		at := uint(bits.TrailingZeros64(found)) &^ 7 & 63
		before := uint64(1)<<at - 1
		digits = digits&(^before<<8) | digits&before<<8
		if decimals = int(7 - at/8); n == 1 {
			return 0, false
		}
	}
	if (digits+0x76*ones|digits)&(ones<<7) != 0 {
		return 0, false
	}
	digits = (digits * (10<<8 + 1) >> 8) & 0x00FF00FF00FF00FF
	digits = (digits * (100<<16 + 1) >> 16) & 0x0000FFFF0000FFFF
	return float64(int64(digits*(10000<<32+1)>>32)) / powersOfTen[decimals&7], true
}

func long(raw []byte, mark Mark) (float64, bool) {
	var mantissa uint64
	i, at := 0, -1
	for ; i < len(raw); i++ {
		if digit := raw[i] - '0'; digit <= 9 {
			mantissa = mantissa*10 + uint64(digit)
		} else if raw[i] == byte(mark) && at < 0 {
			at = i
		} else {
			break
		}
	}
	digits, decimals := i, 0
	if at >= 0 {
		digits, decimals = i-1, i-1-at
	}
	switch {
	case digits == 0, i > 1 && raw[0] == '0' && isDigit(raw[1]), at < 0 && digits > longestWhole:
		return 0, false
	case i == len(raw) && digits < len(powersOfTen) && mantissa < 1<<53:
		return float64(mantissa) / powersOfTen[decimals], true
	case i < len(raw) && (!isExponent(string(raw[i:])) || at < 0 && isLetteredCode(string(raw))):
		return 0, false
	}
	var buffer [32]byte
	text := append(buffer[:0], raw...)
	if at >= 0 {
		text[at] = '.'
	}
	x, err := strconv.ParseFloat(string(text), 64)
	return x, err == nil
}

func isExponent(s string) bool {
	if len(s) < 2 || len(s) > 5 || s[0]|0x20 != 'e' {
		return false
	}
	if s[1] == '+' || s[1] == '-' {
		s = s[1:]
	}
	return isDigits(s[1:])
}

// isLetteredCode recognises 1E5 and 2310009E13. Programs write a point or a sign in such a number,
// so without either it is likelier to be a well, a seat or an identifier.
func isLetteredCode(s string) bool {
	before, after, found := strings.Cut(s, "E")
	return found && isDigits(before) && isDigits(after)
}

// AppendBinary appends a finite number as a [Binary] cell.
func AppendBinary(out []byte, x float64) []byte {
	return binary.LittleEndian.AppendUint64(append(out, Binary), math.Float64bits(x+0))
}

func fromBinary(raw []byte) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(raw[1:])) }

// AppendNumber appends the shortest text that reads back as x.
func AppendNumber(out []byte, x float64) []byte {
	if x == 0 {
		return append(out, '0')
	}
	if size := math.Abs(x); size < 1e-6 || size >= 1e15 {
		return strconv.AppendFloat(out, x, 'e', -1, 64)
	}
	return strconv.AppendFloat(out, x, 'f', -1, 64)
}
