package formula

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/foldwise/foldwise/analytics/fault"
)

// maxTokens leaves room to name every column of the widest table several times.
const maxTokens = 200_000

type tokenKind int

const (
	endToken tokenKind = iota
	nameToken
	quotedToken
	labelToken
	numberToken
	symbolToken
)

type token struct {
	kind  tokenKind
	text  string
	value float64
	at    int
}

var (
	numberPattern = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?`)
	symbols       = strings.Fields("%in% %/% %% <= >= == != || && | & ! < > ~ + - * / : ^ ( ) , =")
)

func (f *Formula) scan() ([]token, error) {
	var tokens []token
	for at := 0; ; {
		at = len(f.Text) - len(strings.TrimLeftFunc(f.Text[at:], unicode.IsSpace))
		if at == len(f.Text) {
			return append(tokens, token{at: at}), nil
		}
		if len(tokens) == maxTokens {
			return nil, &fault.Error{Code: fault.TooLarge, Field: "formula",
				Message: "The formula has more than 200,000 names and signs. Write . to stand for all the other columns."}
		}
		next, length, err := f.tokenAt(at)
		if err != nil {
			return nil, err
		}
		next.at = at
		tokens = append(tokens, next)
		at += length
	}
}

func (f *Formula) tokenAt(at int) (token, int, error) {
	rest := f.Text[at:]
	if n := nameLength(rest); n > 0 {
		return token{kind: nameToken, text: rest[:n]}, n, nil
	}
	for _, symbol := range symbols {
		if strings.HasPrefix(rest, symbol) {
			return token{kind: symbolToken, text: symbol}, len(symbol), nil
		}
	}
	if digits := numberPattern.FindString(rest); digits != "" {
		value, err := strconv.ParseFloat(digits, 64)
		if err != nil {
			return token{}, 0, f.Errorf(at, "This number is too large.")
		}
		return token{kind: numberToken, text: digits, value: value}, len(digits), nil
	}
	switch first, _ := utf8.DecodeRuneInString(rest); first {
	case '`':
		return f.quotedAt(at, quotedToken, "This backtick is never closed. Add another at the end of the name.")
	case '"', '\'':
		return f.quotedAt(at, labelToken, "This quote is never closed. Add another at the end of the label, or put a name that has a quote in backticks.")
	case '“', '”', '‘', '’':
		return token{}, 0, f.Errorf(at, `Write a label in straight quotes, as in "North", and a column's name that has a curly one in backticks.`)
	default:
		return token{}, 0, f.Errorf(at, "The sign %q has no meaning in a formula. If it is part of a column's name, put the name in backticks, as in `my column`.", first)
	}
}

// quotedAt reads a name in backticks or a label in quotes. A backslash escapes the closing mark or
// another backslash.
func (f *Formula) quotedAt(at int, kind tokenKind, unclosed string) (token, int, error) {
	var name strings.Builder
	mark := f.Text[at]
	for i := at + 1; i < len(f.Text); i++ {
		if f.Text[i] == mark {
			return token{kind: kind, text: name.String()}, i + 1 - at, nil
		}
		if f.Text[i] == '\\' && i+1 < len(f.Text) && (f.Text[i+1] == '\\' || f.Text[i+1] == mark) {
			i++
		}
		name.WriteByte(f.Text[i])
	}
	return token{}, 0, f.Errorf(at, "%s", unclosed)
}

// nameLength is the length in bytes of the plain name that text starts with, or 0.
func nameLength(text string) int {
	for i, r := range text {
		switch {
		case unicode.IsLetter(r), r == '.', r == '_':
		case i == 1 && text[0] == '.' && '0' <= r && r <= '9':
			return 0
		case i > 0 && (unicode.IsDigit(r) || unicode.IsMark(r)):
		default:
			return i
		}
	}
	return len(text)
}

// Depth is how deeply the brackets of a formula nest. The formula need not be valid.
func Depth(text string) (deepest int) {
	depth := 0
	var mark byte // the backtick or quote that is open
	for i := 0; i < len(text); i++ {
		switch b := text[i]; {
		case mark != 0 && b == mark:
			mark = 0
		case mark != 0 && b == '\\':
			i++
		case mark != 0:
		case b == '`', b == '"', b == '\'':
			mark = b
		case b == '(':
			depth++
			deepest = max(deepest, depth)
		case b == ')':
			depth--
		}
	}
	return deepest
}
