// Package cell reads the text of one cell: as a missing value, a number, a date or a label. It says what
// the text could mean; the whole column decides what it does mean.
package cell

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// A parser may put one of these bytes before a cell's text. None occurs in UTF-8.
const (
	// Exact marks a number that the file stores as a number, so its point is a decimal point.
	Exact = 0xFF
	// Literal marks text that its writer chose to quote, so NA is a label and not a missing value.
	Literal = 0xFE
	// Binary marks a number that is given as the eight bytes of a double, and not as text.
	Binary = 0xFD
)

// Cell is a cell's text, without padding or the guard against formulas.
type Cell struct {
	Text           string
	Exact, Literal bool
}

// New cleans what a parser gave.
func New(raw string) (c Cell) {
	if raw != "" && raw[0] >= Binary {
		if raw[0] == Binary {
			return Cell{Text: string(AppendNumber(make([]byte, 0, 32), fromBinary([]byte(raw)))), Exact: true}
		}
		c.Exact, c.Literal, raw = raw[0] == Exact, raw[0] == Literal, raw[1:]
	}
	if c.Text = raw; raw == "" || !isDigit(raw[0]) || !isDigit(raw[len(raw)-1]) {
		c.Text = strings.TrimFunc(raw, invisible)
	}
	if strings.HasPrefix(c.Text, "'") && startsFormula(c.Text) {
		c.Text, c.Literal = c.Text[1:], true
	} else if inner, ok := strings.CutPrefix(c.Text, `="`); ok && isDigits(strings.TrimSuffix(inner, `"`)) {
		c.Text = strings.TrimSuffix(inner, `"`) // ="00501" is how exports keep zeros from Excel
	}
	return c
}

func invisible(r rune) bool {
	return r <= ' ' || (r >= utf8.RuneSelf && (unicode.IsSpace(r) || strings.ContainsRune("\u200b\u200e\u200f\u2060\ufeff", r)))
}

// NeedsGuard reports whether text needs an apostrophe before it in a CSV: because a spreadsheet
// would run it, or because [New] would take off an apostrophe of its own.
func NeedsGuard(text string) bool {
	if !startsFormula(text) {
		return false
	}
	_, point := Cell{Text: text}.Number(Point)
	_, comma := Cell{Text: text}.Number(Comma)
	return !point && !comma
}

func startsFormula(text string) bool {
	text = strings.TrimLeft(text, "' ")
	return text != "" && strings.IndexByte("=+-@\t\r\n", text[0]) >= 0
}

// Fold is equal for labels that differ only by case, spacing, width or Unicode composition. A
// space between digits counts, so that "A1 1" is not "A 11".
func Fold(label string) string {
	var key strings.Builder
	key.Grow(len(label))
	last, spaced := rune(0), false
	for _, r := range norm.NFC.String(narrow(label)) {
		if invisible(r) {
			spaced = true
			continue
		}
		if spaced && unicode.IsDigit(last) && unicode.IsDigit(r) {
			key.WriteByte(' ')
		}
		key.WriteRune(unicode.ToLower(unicode.ToUpper(r)))
		last, spaced = r, false
	}
	return key.String()
}

// FoldName is [Fold] for column names, which tools also respell with dots, dashes and underscores.
func FoldName(name string) string {
	return Fold(strings.Map(func(r rune) rune {
		if r == '_' || r == '.' || r == '-' {
			return ' '
		}
		return r
	}, name))
}

// Quote puts text in quotation marks for a message, on one line and cut to a readable length.
func Quote(text string) string {
	const most = 40
	runes := []rune(strings.Join(strings.Fields(text[:min(len(text), 8*most)]), " "))
	if len(runes) > most {
		runes = append(runes[:most], '…')
	}
	return `"` + string(runes) + `"`
}

func isDigit(b byte) bool { return b-'0' <= 9 }

// leadingDigits is the length of the run of digits that starts s.
func leadingDigits(s string) (n int) {
	for n < len(s) && isDigit(s[n]) {
		n++
	}
	return n
}

func isDigits(s string) bool { return s != "" && leadingDigits(s) == len(s) }
