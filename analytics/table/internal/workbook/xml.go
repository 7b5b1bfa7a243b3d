package workbook

import (
	"archive/zip"
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"io"

	"github.com/foldwise/foldwise/analytics/table/internal/source"
)

// eachToken streams a part. visit says how many bytes of a cell's text it holds so far.
func eachToken(ctx context.Context, part *zip.File, limits source.Limits, visit func(xml.Token) (held int, err error)) error {
	return withPart(part, func(r io.Reader) error {
		guard := &tokenGuard{Reader: r, ctx: ctx, limits: limits}
		d := xml.NewDecoder(guard)
		for depth := 0; ; {
			token, err := d.RawToken()
			if errors.Is(err, io.EOF) && depth == 0 {
				return nil
			} else if err != nil {
				return err
			}
			switch token.(type) {
			case xml.StartElement:
				depth++
			case xml.EndElement:
				depth--
			}
			if guard.held, err = visit(token); err != nil {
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

func withPart(part *zip.File, read func(io.Reader) error) error {
	if part == nil {
		return errMalformed
	}
	r, err := part.Open()
	if err != nil {
		return err
	}
	defer r.Close()
	return read(r)
}

// decodePart is for the small parts that describe a workbook.
func decodePart(part *zip.File, into any) error {
	if part != nil && part.UncompressedSize64 > 64<<20 {
		return errMalformed
	}
	return withPart(part, func(r io.Reader) error { return xml.NewDecoder(r).Decode(into) })
}
