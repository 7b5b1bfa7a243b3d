// Package xlsx reads and writes the stored values of an Excel workbook (ECMA-376, part 1). It
// streams the XML itself because excelize's row iterator does not tell a date cell from a number,
// and its other calls hold a whole sheet as a tree.
package xlsx

import (
	"archive/zip"
	"context"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/source"
)

// Sheet is one sheet's cells.
type Sheet struct {
	*source.Memory
	Name string
	All  []string // every worksheet of the workbook
	// Uncached counts the formulas that were saved without a value.
	Uncached int
}

type workbook struct {
	parts    map[string]*zip.File
	limits   source.Limits
	sheets   []sheetEntry
	strings  []string
	styles   []style
	from1904 bool
}

type sheetEntry struct {
	Name  string `xml:"name,attr"`
	State string `xml:"state,attr"`
	ID    string `xml:"id,attr"`
	part  *zip.File
}

// Read reads the named sheet, or else the first that holds a table.
func Read(ctx context.Context, src io.ReaderAt, size int64, name string, limits source.Limits) (*Sheet, error) {
	w := &workbook{parts: make(map[string]*zip.File), limits: limits}
	err := w.open(ctx, src, size)
	var sheet *Sheet
	if err == nil {
		sheet, err = w.choose(ctx, name)
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return sheet, source.Damaged("Excel workbook", err)
}

func (w *workbook) open(ctx context.Context, src io.ReaderAt, size int64) error {
	archive, err := zip.NewReader(src, size)
	if err != nil {
		return err
	}
	// archive/zip fails a part that outgrows its stated size, so the stated sizes can be trusted.
	room := uint64(w.limits.Bytes)
	for _, f := range archive.File {
		if f.UncompressedSize64 > room {
			return w.limits.TooBig()
		}
		w.parts[strings.ToLower(f.Name)], room = f, room-f.UncompressedSize64
	}
	var book struct {
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []sheetEntry `xml:"sheets>sheet"`
	}
	var links struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	if err := errors.Join(decodePart(w.parts["xl/workbook.xml"], &book), decodePart(w.parts["xl/_rels/workbook.xml.rels"], &links)); err != nil {
		return err
	}
	worksheets, shared := make(map[string]*zip.File), make(map[string]*zip.File)
	for _, link := range links.All {
		if kind := path.Base(link.Type); kind == "worksheet" {
			worksheets[link.ID] = w.linked(link.Target)
		} else {
			shared[kind] = w.linked(link.Target)
		}
	}
	for _, entry := range book.Sheets {
		if part, ok := worksheets[entry.ID]; ok {
			entry.part = part
			w.sheets = append(w.sheets, entry)
			delete(worksheets, entry.ID)
		}
	}
	w.from1904 = book.Properties.From1904
	return errors.Join(w.readStyles(shared["styles"]), w.readStrings(ctx, shared["sharedStrings"]))
}

func (w *workbook) linked(target string) *zip.File {
	if !strings.HasPrefix(target, "/") {
		target = "/xl/" + target
	}
	return w.parts[strings.ToLower(path.Clean(target))[1:]]
}

var errMalformed = errors.New("malformed workbook")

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

func (w *workbook) choose(ctx context.Context, name string) (*Sheet, error) {
	var all []string
	for _, entry := range w.sheets {
		all = append(all, entry.Name)
	}
	candidates := slices.DeleteFunc(slices.Clone(w.sheets), func(entry sheetEntry) bool {
		return entry.Name != name && (name != "" || (entry.State != "" && entry.State != "visible"))
	})
	if len(candidates) == 0 && name != "" {
		return nil, fault.Fieldf("sheet", "The workbook has no sheet named %q. It has %s.", name, report.List(all, 10))
	}
	var best *Sheet
	for _, entry := range candidates {
		sheet, err := w.readSheet(ctx, entry)
		if err != nil {
			return nil, err
		}
		// A short or narrow sheet may be a cover, so it gives way to a much larger one.
		if sheet.All = all; best == nil || sheet.Len()*sheet.Shape().Width > 2*best.Len()*best.Shape().Width {
			best = sheet
		}
		if best.Len() > 12 && best.Shape().Width > 1 {
			break
		}
	}
	if best == nil {
		return nil, errMalformed
	}
	return best, nil
}
