package jsonrows

import (
	"bytes"
	"context"
	"encoding/json"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/source"
)

// longestEscape is the most that JSON takes to write a byte, as in \u0041.
const longestEscape = 6

// parser walks JSON in place. Unlike encoding/json it keeps the order of keys and the digits of
// numbers, and takes the NaN that Python writes and a comma before a closing bracket.
type parser struct {
	ctx    context.Context
	data   []byte
	at     int
	depth  int
	limits *source.Limits
}

// peek skips white space, and gives 0 at the end.
func (p *parser) peek() byte {
	for ; p.at < len(p.data); p.at++ {
		if b := p.data[p.at]; b > ' ' {
			return b
		}
	}
	return 0
}

func (p *parser) expected(what string) error {
	if p.peek() == 0 {
		return fault.Invalidf("The JSON ends too soon, so the file may be incomplete. Save or download it again.")
	}
	before := p.data[:p.at]
	return fault.Invalidf("The JSON is not valid in line %d, character %d: %s was expected at %s. Correct it, or export the file again.",
		1+bytes.Count(before, []byte("\n")), p.at-bytes.LastIndexByte(before, '\n'), what, cell.Quote(string(p.data[p.at:min(p.at+20, len(p.data))])))
}

// items calls each at the start of every item of the array or object that opens here. key is nil
// in an array. each must consume the item.
func (p *parser) items(each func(key []byte) error) error {
	closer := p.peek() + 2 // ']' and '}' follow their openers by two
	if p.at, p.depth = p.at+1, p.depth+1; p.depth > p.limits.Nesting {
		return p.limits.TooDeep()
	}
	for p.peek() != closer {
		var key []byte
		err := p.ctx.Err()
		if closer == '}' && err == nil {
			key, err = p.key()
		}
		if err == nil {
			err = each(key)
		}
		if err != nil {
			return err
		}
		if p.peek() == ',' {
			p.at++
		} else if p.peek() != closer {
			return p.expected("a comma or a closing bracket")
		}
	}
	p.at, p.depth = p.at+1, p.depth-1
	return nil
}

func (p *parser) key() ([]byte, error) {
	if p.peek() != '"' {
		return nil, p.expected("a name in double quotes")
	}
	key, err := p.text()
	if err != nil {
		return nil, err
	}
	if p.peek() != ':' {
		return nil, p.expected("a colon")
	}
	p.at++
	return key, nil
}

// text reads the string that opens here.
func (p *parser) text() ([]byte, error) {
	start, escapes := p.at, false
	for i := start + 1; i < len(p.data); i++ {
		switch p.data[i] {
		case '\\':
			i, escapes = i+1, true
		case '"':
			if !escapes {
				p.at = i + 1
				return p.data[start+1 : i], nil
			}
			var s string
			if json.Unmarshal(p.data[start:i+1], &s) != nil {
				return nil, p.expected("a string with valid escapes")
			}
			p.at = i + 1
			return []byte(s), nil
		}
	}
	if p.at = len(p.data); p.at-start > longestEscape*p.limits.CellBytes {
		return nil, p.limits.TooLong("the JSON")
	}
	return nil, p.expected("a closing quote")
}

// word reads a number, true, false or null.
func (p *parser) word() (word []byte, number bool, err error) {
	end := p.at
	for end < len(p.data) && p.data[end] > ' ' && p.data[end] != ',' && p.data[end] != ']' && p.data[end] != '}' {
		end++
	}
	switch word = p.data[p.at:end]; string(word) {
	case "null", "NaN":
		word = nil
	case "true", "false", "Infinity", "-Infinity":
	default:
		if number = len(word) > 0 && strings.Trim(string(word), "0123456789+-.eE") == ""; !number {
			return nil, false, p.expected("a value")
		}
	}
	p.at = end
	return word, number, nil
}

func (p *parser) skip() (err error) {
	switch p.peek() {
	case '[', '{':
		return p.items(func([]byte) error { return p.skip() })
	case '"':
		_, err = p.text()
	default:
		_, _, err = p.word()
	}
	return err
}

// appendCell appends any value as a cell. An array or object stays as its JSON.
func (p *parser) appendCell(out []byte) ([]byte, error) {
	switch p.peek() {
	case '[', '{':
		start := p.at
		err := p.skip()
		return append(out, p.data[start:p.at]...), err
	case '"':
		text, err := p.text()
		return append(out, bytes.TrimSpace(text)...), err
	}
	word, number, err := p.word()
	if number {
		out = append(out, cell.Exact)
	}
	return append(out, word...), err
}

// firstItem is the first byte of the first item of the array that opens here.
func (p parser) firstItem() byte {
	if p.peek() != '[' {
		return 0
	}
	p.at++
	return p.peek()
}
