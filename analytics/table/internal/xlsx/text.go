package xlsx

import (
	"archive/zip"
	"bytes"
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"strconv"
	"unicode/utf8"

	"github.com/foldwise/foldwise/analytics/table/internal/source"
)

// walk calls start and end for each element of a part. text is what the t and v elements have
// held since the caller last emptied it, without phonetic guides.
func (w *workbook) walk(ctx context.Context, part *zip.File, start func(xml.StartElement) error, end func(name string, text *[]byte) error) error {
	return withPart(part, func(r io.Reader) error {
		guard := &tokenGuard{Reader: r, ctx: ctx, limits: w.limits}
		d := xml.NewDecoder(guard)
		var text []byte
		inText, inGuide, depth := false, false, 0
		for {
			token, err := d.RawToken()
			if guard.held = len(text); errors.Is(err, io.EOF) && depth == 0 {
				return nil
			}
			switch t := token.(type) {
			case xml.StartElement:
				inText, inGuide = t.Name.Local == "t" || t.Name.Local == "v", inGuide || t.Name.Local == "rPh"
				depth++
				err = start(t)
			case xml.CharData:
				if inText && !inGuide {
					text = append(text, t...)
				}
			case xml.EndElement:
				inText, inGuide = false, inGuide && t.Name.Local != "rPh"
				depth--
				err = end(t.Name.Local, &text)
			}
			if err != nil {
				return err
			}
		}
	})
}

// tokenGuard stops a decoder that is cancelled, or that is gathering a text which no cell may hold:
// package xml reads a whole token before it gives any of it.
type tokenGuard struct {
	io.Reader
	ctx    context.Context
	limits source.Limits
	held   int // bytes of the cell so far, and of the token being read
}

func (g *tokenGuard) Read(p []byte) (int, error) {
	const longestEscape, readAhead = len("_x000D_"), 64 << 10
	if (g.held-readAhead)/longestEscape > g.limits.CellBytes {
		return 0, g.limits.TooLong("the workbook")
	}
	n, err := g.Reader.Read(p)
	g.held += n
	return n, cmp.Or(g.ctx.Err(), err)
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (w *workbook) readStrings(ctx context.Context, part *zip.File) error {
	if part == nil {
		return nil
	}
	return w.walk(ctx, part, func(xml.StartElement) error { return nil }, func(name string, text *[]byte) error {
		if name != "si" {
			return nil
		}
		w.strings, *text = append(w.strings, string(unescape(*text))), (*text)[:0]
		return nil
	})
}

var escaped = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// unescape restores the characters that XML cannot carry, such as _x000D_.
func unescape(text []byte) []byte {
	if !bytes.Contains(text, []byte("_x")) {
		return text
	}
	return escaped.ReplaceAllFunc(text, func(code []byte) []byte {
		r, _ := strconv.ParseUint(string(code[2:6]), 16, 16)
		return utf8.AppendRune(nil, rune(r))
	})
}
