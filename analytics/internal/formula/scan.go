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
	symbols       = strings.Fields("%in% <= >= == != < > ~ + - * / : ^ ( ) , =")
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
		return f.quotedAt(at)
	case '|':
		return token{}, 0, f.Errorf(at, "A | gives each group its own effects, which only an analysis of the kind hbglm does. Use that, or add the group with +.")
	default:
		return token{}, 0, f.Errorf(at, "The sign %q has no meaning in a formula. If it is part of a column's name, put the name in backticks, as in `my column`.", first)
	}
}

// quotedAt reads a name in backticks. A backslash escapes a backtick or another backslash.
func (f *Formula) quotedAt(at int) (token, int, error) {
	var name strings.Builder
	for i := at + 1; i < len(f.Text); i++ {
		if f.Text[i] == '`' {
			return token{kind: quotedToken, text: name.String()}, i + 1 - at, nil
		}
		if strings.HasPrefix(f.Text[i:], `\\`) || strings.HasPrefix(f.Text[i:], "\\`") {
			i++
		}
		name.WriteByte(f.Text[i])
	}
	return token{}, 0, f.Errorf(at, "This backtick is never closed. Add another at the end of the name.")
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
	depth, quoted := 0, false
	for i := 0; i < len(text); i++ {
		switch b := text[i]; {
		case b == '`':
			quoted = !quoted
		case quoted && b == '\\':
			i++
		case quoted:
		case b == '(':
			depth++
			deepest = max(deepest, depth)
		case b == ')':
			depth--
		}
	}
	return deepest
}
