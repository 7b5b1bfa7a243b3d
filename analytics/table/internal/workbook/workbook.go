// Package workbook reads the stored values of a spreadsheet in Excel's two formats and in
// OpenDocument, and writes .xlsx. It parses them itself: excelize's row iterator does not tell a
// date cell from a number, its other calls hold a whole sheet as a tree, and no kept Go library
// reads the other two.
package workbook

import (
	"archive/zip"
	"context"
	"errors"
	"io"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/source"
)

// Sheet is one sheet's cells.
type Sheet struct {
	*source.Memory
	Name string
	All  []string // every worksheet of the workbook
	Kind string   // xlsx, xls or ods
	// Uncached counts the formulas that were saved without a value, or with a placeholder.
	Uncached int
	// Zeros counts the formulas, if every one was saved as 0 by a program that may not calculate.
	Zeros int
}

// Read reads the named sheet, or else the first that holds a table.
func Read(ctx context.Context, src io.ReaderAt, size int64, name string, limits source.Limits) (*Sheet, error) {
	choice := &chooser{name: name}
	kind, err := read(ctx, src, size, choice, limits)
	what := "Excel workbook"
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case kind == "ods":
		what = "OpenDocument spreadsheet"
	}
	switch {
	case err != nil:
		return nil, source.Damaged(what, err)
	case choice.best == nil && name != "":
		return nil, fault.Fieldf("sheet", "The workbook has no sheet named %q. It has %s.", name, report.List(choice.all, 10))
	case choice.best == nil:
		return nil, source.Damaged(what, errMalformed)
	}
	choice.best.All, choice.best.Kind = choice.all, kind
	return choice.best, nil
}

func read(ctx context.Context, src io.ReaderAt, size int64, choice *chooser, limits source.Limits) (kind string, err error) {
	var start [2]byte
	if _, err := src.ReadAt(start[:], 0); err != nil {
		return "", err
	}
	if string(start[:]) != "PK" {
		return "xls", readXLS(ctx, src, size, choice, limits)
	}
	parts, err := openParts(src, size, limits)
	switch {
	case err != nil:
		return "", err
	case parts["content.xml"] != nil && parts["_rels/.rels"] == nil:
		return "ods", readODS(ctx, parts, choice, limits)
	}
	return "xlsx", readXLSX(ctx, parts, choice, limits)
}

var errMalformed = errors.New("malformed workbook")

// openParts lists a zip's files by their names in lower case.
func openParts(src io.ReaderAt, size int64, limits source.Limits) (map[string]*zip.File, error) {
	archive, err := zip.NewReader(src, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, err
	}
	// archive/zip fails a part that outgrows its stated size, so the stated sizes can be trusted.
	parts, room := make(map[string]*zip.File), uint64(limits.Bytes)
	for _, f := range archive.File {
		if f.UncompressedSize64 > room {
			return nil, limits.TooBig()
		}
		parts[source.PartName(f)] = f
		room -= f.UncompressedSize64
	}
	return parts, nil
}

// chooser picks among a workbook's sheets, as they come in order.
type chooser struct {
	name string // or "" for the first that holds a table
	all  []string
	best *Sheet
}

// wants lists a sheet, and reports whether it is worth reading.
func (c *chooser) wants(name string, hidden bool) bool {
	c.all = append(c.all, name)
	if c.name != "" {
		return name == c.name && c.best == nil
	}
	const coverRows = 12
	return !hidden && (c.best == nil || c.best.Len() <= coverRows || c.best.Shape().Width <= 1)
}

// offer takes a sheet that was wanted. A short or narrow one may be a cover, so it gives way to a much larger one.
func (c *chooser) offer(s *Sheet) {
	if c.best == nil || s.Len()*s.Shape().Width > 2*c.best.Len()*c.best.Shape().Width {
		c.best = s
	}
}
