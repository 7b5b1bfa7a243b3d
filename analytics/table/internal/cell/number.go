package cell

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Mark is a decimal mark.
type Mark byte

// The decimal marks.
const (
	Point Mark = '.'
	Comma Mark = ','
)

// Other is the mark that then groups thousands.
func (m Mark) Other() Mark { return Point + Comma - m }

// Numeral is a number with the signs that were written around it.
type Numeral struct {
	Value    float64 // a percentage is its share: 12% is 0.12
	Percent  bool
	Currency string
	// Whole is set for bare digits. Code is set where a number would lose something of the text: a
	// leading zero, a long ID, a telephone number, the E of 1E5.
	Whole, Code bool
}

func isCurrencyWord(word string) bool {
	switch word {
	case "US$", "AU$", "CA$", "NZ$", "HK$", "R$", "A$", "C$", "S$", "kr.", "kr", "zł", "Kč", "Rs.", "Rs", "Fr.", "円", "元",
		"USD", "EUR", "GBP", "CHF", "JPY", "CNY", "CAD", "AUD", "NZD", "INR", "SEK", "NOK", "DKK", "PLN", "CZK", "HUF", "BRL", "MXN", "ZAR":
		return true
	}
	return false
}

// Number reads the cell with the given decimal mark.
func (c Cell) Number(mark Mark) (n Numeral, ok bool) {
	if c.Exact {
		mark = Point
	}
	c.Text = narrow(c.Text)
	body, negative, ok := n.undress(c.Text)
	if !ok {
		return n, false
	}
	if body == "" { // accountants write zero as "$ -"
		return n, negative && n.Currency != ""
	}
	var buffer [32]byte
	text, rest := wholePart(buffer[:0], body, mark)
	if rest != "" && rest[0] == byte(mark) {
		end := 1 + leadingDigits(rest[1:])
		text, rest = append(append(text, '.'), rest[1:end]...), rest[end:]
	}
	exponent := 0
	if rest != "" {
		if rest = strings.Replace(rest, "−", "-", 1); !isExponent(rest) {
			return n, false
		}
		exponent, _ = strconv.Atoi(rest[1:])
	}
	if n.Percent {
		exponent -= 2 // dividing by 100 would round twice
	}
	value, err := strconv.ParseFloat(string(strconv.AppendInt(append(text, 'e'), int64(exponent), 10)), 64)
	if n.Value = value; negative {
		n.Value = 0 - value
	}
	if n.Whole = isDigits(body) && strings.TrimLeft(c.Text, "+-") == body; n.Whole {
		n.Code = (body[0] == '0' && len(body) > 1) || len(body) > longestWhole || (c.Text[0] == '+' && len(body) > 9)
	} else {
		n.Code = !c.Exact && isLetteredCode(c.Text)
	}
	return n, err == nil
}

// narrow turns the full-width digits and signs of East Asian keyboards into ASCII.
func narrow(s string) string {
	if strings.IndexByte(s, "０"[0]) < 0 {
		return s
	}
	return strings.Map(func(r rune) rune {
		if r >= '！' && r <= '～' {
			return r - '！' + '!'
		}
		return r
	}, s)
}

// undress takes the sign, brackets, currency and percent from around the digits, each once.
func (n *Numeral) undress(s string) (body string, negative, ok bool) {
	signed := false
	for ; s != ""; s = strings.TrimFunc(s, invisible) {
		first, firstSize := utf8.DecodeRuneInString(s)
		last, lastSize := utf8.DecodeLastRuneInString(s)
		switch {
		case isDigit(s[0]) && isDigit(s[len(s)-1]):
			return s, negative, true
		case !signed && first == '(' && last == ')':
			s, signed, negative = s[1:len(s)-1], true, true
		case !signed && (first == '+' || isMinus(first)):
			s, signed, negative = s[firstSize:], true, first != '+'
		case !signed && isMinus(last) && strings.ContainsAny(s, ".,"):
			s, signed, negative = s[:len(s)-lastSize], true, true
		case !n.Percent && last == '%':
			s, n.Percent = s[:len(s)-lastSize], true
		case n.Currency == "":
			if s, n.Currency = cutCurrency(s); n.Currency == "" {
				return s, negative, isDigit(s[0]) || s[0] == '.' || s[0] == ','
			}
		default:
			return s, negative, true
		}
	}
	return s, negative, true
}

func isMinus(r rune) bool { return r == '-' || r == '−' || r == '–' || r == '‐' || r == '‑' }

func cutCurrency(s string) (rest, currency string) {
	edge := func(r rune) bool { return r >= '0' && r <= '9' || r == '(' || r == ')' || isMinus(r) || invisible(r) }
	if start := strings.IndexFunc(s, edge); start > 0 && isCurrencyWord(s[:start]) {
		// Letters need a space or decimals after them, or INR123 could be a part number.
		if !isDigits(strings.TrimPrefix(s[start:], "-")) || strings.ContainsAny(s[:start], "$.") {
			return s[start:], s[:start]
		}
	}
	if word := s[len(strings.TrimRightFunc(s, func(r rune) bool { return !edge(r) })):]; isCurrencyWord(word) {
		return s[:len(s)-len(word)], word
	}
	if r, size := utf8.DecodeRuneInString(s); unicode.Is(unicode.Sc, r) {
		return s[size:], s[:size]
	}
	if r, size := utf8.DecodeLastRuneInString(s); unicode.Is(unicode.Sc, r) {
		return s[:len(s)-size], s[len(s)-size:]
	}
	return s, ""
}

// wholePart appends the digits before the decimal mark. It accepts one kind of thousands mark,
// between groups of three or in the Indian manner (12,34,567).
func wholePart(digits []byte, s string, mark Mark) (_ []byte, rest string) {
	first := leadingDigits(s)
	digits, rest = append(digits, s[:first]...), s[first:]
	if first == 0 || first > 3 || s[0] == '0' {
		return digits, rest
	}
	grouper, size := utf8.DecodeRuneInString(rest)
	if grouper != rune(mark.Other()) && !strings.ContainsRune(" '’\u00a0\u202f\u2009", grouper) {
		return digits, rest
	}
	between, group := rest[:size], 0
	for strings.HasPrefix(rest, between) {
		afterThree := group == 3
		group = leadingDigits(rest[size:])
		if group != 3 && (group != 2 || grouper != ',' || first > 2 || afterThree) {
			break
		}
		digits, rest = append(digits, rest[size:size+group]...), rest[size+group:]
	}
	if group != 3 {
		return digits[:first], s[first:]
	}
	return digits, rest
}

// IsNumber reports whether the cell can be read as a number with either decimal mark.
func (c Cell) IsNumber() bool {
	if _, point := c.Number(Point); point {
		return true
	}
	_, comma := c.Number(Comma)
	return comma
}

// IsValue reports whether the cell can be read as a number, a date or a time in any way.
func (c Cell) IsValue() bool {
	if c.IsNumber() {
		return true
	}
	if _, date := c.Date(); date || !strings.Contains(c.Text, ":") {
		return date
	}
	_, duration := c.Duration()
	return duration
}
