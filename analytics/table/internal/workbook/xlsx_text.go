package workbook

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/xml"
	"regexp"
	"strconv"
	"unicode/utf8"
)

// walk calls start and end for each element of a part. text is what the t and v elements have
// held since the caller last emptied it, without phonetic guides.
func (w *xlsxBook) walk(ctx context.Context, part *zip.File, start func(xml.StartElement) error, end func(name string, text *[]byte) error) error {
	var text []byte
	inText, inGuide := false, false
	return eachToken(ctx, part, w.limits, func(token xml.Token) (held int, err error) {
		switch t := token.(type) {
		case xml.StartElement:
			inText, inGuide = t.Name.Local == "t" || t.Name.Local == "v", inGuide || t.Name.Local == "rPh"
			err = start(t)
		case xml.CharData:
			if inText && !inGuide {
				text = append(text, t...)
			}
		case xml.EndElement:
			inText, inGuide = false, inGuide && t.Name.Local != "rPh"
			err = end(t.Name.Local, &text)
		}
		return len(text), err
	})
}

func (w *xlsxBook) readStrings(ctx context.Context, part *zip.File) error {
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
