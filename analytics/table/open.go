package table

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/delimited"
	"github.com/foldwise/foldwise/analytics/table/internal/infer"
	"github.com/foldwise/foldwise/analytics/table/internal/jsonrows"
	"github.com/foldwise/foldwise/analytics/table/internal/layout"
	"github.com/foldwise/foldwise/analytics/table/internal/parquetrows"
	"github.com/foldwise/foldwise/analytics/table/internal/scan"
	"github.com/foldwise/foldwise/analytics/table/internal/source"
	"github.com/foldwise/foldwise/analytics/table/internal/statfile"
	"github.com/foldwise/foldwise/analytics/table/internal/workbook"
)

const (
	headBytes = 64 << 10
	// A head grows until it has this many lines or bytes, for the sake of very wide tables.
	headLines    = 8
	maxHeadBytes = 4 << 20

	jsonTrialBytes = 8 << 20
)

// document is a file whose format is known and whose table has been found.
type document struct {
	scan.Scanner
	Reading
	options ReadOptions
	head    []byte // the start of a text
}

// openSource tells a file's format, and makes its rows ready to be read.
func openSource(ctx context.Context, src io.ReaderAt, size int64, o ReadOptions) (*document, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	d := &document{options: o}
	d.Limits = o.Limits.withDefaults()
	file, err := source.Open(ctx, src, size, o.Sheet, d.Limits)
	if err != nil {
		return nil, err
	}
	d.Format = Format{Compression: file.Compression, Sheet: file.Member, Sheets: file.Members}
	if err := d.openContent(ctx, file); err != nil {
		return nil, err
	}
	if len(d.Format.Sheets) > 1 && o.Sheet == "" {
		d.Notes = append(d.Notes, report.Notef("sheet", "", "The file holds %s, and only %s was read.",
			report.Count(len(d.Format.Sheets), "sheet"), cell.Quote(d.Format.Sheet)))
	}
	return d, nil
}

// open looks for the table. expected may name columns that its header should have.
func open(ctx context.Context, src io.ReaderAt, size int64, o ReadOptions, expected []string) (*document, error) {
	d, err := openSource(ctx, src, size, o)
	if err != nil {
		return nil, err
	}
	d.Layout, err = layout.Find(d.Source, layout.Options{
		HeaderRow: o.HeaderRow, KeepFooter: o.KeepFooter,
		KeepRows: o.KeepRows, SkipRows: o.SkipRows, SkipRagged: o.SkipRagged, Expected: expected,
	})
	if err != nil {
		return nil, err
	}
	d.Format.HeaderRow, d.Notes = d.Layout.HeaderLine, append(d.Notes, d.Layout.Notes...)
	return d, nil
}

func (d *document) openContent(ctx context.Context, file *source.File) error {
	head, err := file.Head(headBytes)
	if err == nil {
		err = source.RefuseForeign(head)
	}
	if err != nil {
		return err
	}
	if d.Format.Kind = source.Kind(head); d.Format.Kind == "" {
		return d.openText(ctx, file, head)
	}
	content, err := file.ReaderAt()
	if err != nil {
		return err
	}
	switch d.Format.Kind {
	case source.Parquet:
		d.Source, err = parquetrows.Read(ctx, content, file.Size, d.Limits)
		return err
	case source.Workbook:
		return d.openWorkbook(ctx, file, content)
	}
	data, err := statfile.Open(d.Format.Kind, content, file.Size, d.options.Encoding, d.Limits)
	if err == nil {
		d.Source, d.Format.Encoding = data, data.Encoding
		d.Notes = append(d.Notes, data.Notes...)
	}
	return err
}

func (d *document) openWorkbook(ctx context.Context, file *source.File, content io.ReaderAt) error {
	name := d.options.Sheet
	if file.Member != "" { // the choice was of a file in a zip
		name = ""
	}
	sheet, err := workbook.Read(ctx, content, file.Size, name, d.Limits)
	if err != nil {
		return err
	}
	if d.Source, d.Format.Kind = sheet.Memory, sheet.Kind; file.Member == "" {
		d.Format.Sheet, d.Format.Sheets = sheet.Name, sheet.All
	}
	const code, remedy = "formulas_without_values", "Open the workbook in a spreadsheet program, have it calculate, and save it again."
	switch {
	case sheet.Uncached > 0:
		d.Notes = append(d.Notes, report.Notef(code, "", "The workbook holds no result for %s, read here as missing values. %s", report.Count(sheet.Uncached, "formula"), remedy).Warn())
	case sheet.Zeros > 1:
		d.Notes = append(d.Notes, report.Notef(code, "", "All %s of the sheet were saved as 0, so they may never have been calculated. %s", report.Count(sheet.Zeros, "formula"), remedy).Warn())
	}
	return nil
}

func (d *document) openText(ctx context.Context, file *source.File, raw []byte) error {
	d.Format.Encoding = cmp.Or(strings.ToLower(d.options.Encoding), source.DetectEncoding(raw))
	if d.options.Encoding == "" && d.Format.Encoding == source.Western && !source.LooksWestern(raw) {
		d.Notes = append(d.Notes, report.Notef("encoding", "", "The file does not name its encoding, and its letters do not look Western European, as was assumed. If labels look garbled, it has another.").Warn())
	}
	text := &delimited.Source{Limits: d.Limits, Bytes: file.Size, Text: func() (io.ReadCloser, error) {
		r, err := file.Open()
		if err != nil {
			return nil, err
		}
		return source.DecodeText(r, d.Format.Encoding)
	}}
	head, err := readStart(text.Text, headBytes, file.Size)
	if err == nil && len(head) == headBytes && bytes.Count(head, []byte("\n")) < headLines {
		head, err = readStart(text.Text, maxHeadBytes, file.Size)
	}
	if err == nil {
		err = source.RefuseText(head)
	}
	if err != nil {
		return err
	}
	if d.options.Separator == "" && jsonrows.Starts(head[:min(len(head), headBytes)]) {
		return d.openJSON(ctx, text.Text, file.Size)
	}
	if end := bytes.LastIndexAny(head, "\r\n"); len(head) >= headBytes && end > 0 {
		head = head[:end]
	}
	head, _ = source.RepairText(head)
	d.head = head
	text.Dialect = delimited.Sniff(head, separatorByte(d.options.Separator))
	d.Source, d.Format.Kind, d.Format.Separator = text, "delimited", separatorName(text.Dialect.Separator)
	return nil
}

// openJSON holds the whole text, so it first tries whether the start alone breaks a limit.
func (d *document) openJSON(ctx context.Context, text func() (io.ReadCloser, error), size int64) error {
	if size > jsonTrialBytes {
		start, err := readStart(text, jsonTrialBytes, size)
		if err != nil {
			return err
		}
		if _, _, err := jsonrows.Read(ctx, start, d.Limits); fault.Is(err, fault.TooLarge) {
			return err
		}
	}
	data, err := readStart(text, 3*d.Limits.Bytes, size)
	if err != nil {
		return err
	}
	data, _ = source.RepairText(data)
	rows, lines, err := jsonrows.Read(ctx, data, d.Limits)
	if d.Source, d.Format.Kind = rows, "json"; lines {
		d.Format.Kind = "jsonl"
	}
	return err
}

// readStart reads up to most bytes of a text of about size.
func readStart(open func() (io.ReadCloser, error), most, size int64) ([]byte, error) {
	r, err := open()
	if err != nil {
		return nil, err
	}
	text := bytes.NewBuffer(make([]byte, 0, min(most, size)+bytes.MinRead))
	_, err = text.ReadFrom(io.LimitReader(r, most))
	return text.Bytes(), errors.Join(err, r.Close())
}

// noteEncoding says so if any text, having no mark of its own, was taken for Windows-1252.
func (d *document) noteEncoding() {
	text, ok := d.Source.(*delimited.Source)
	if ok && (text.Repaired() || (d.options.Encoding == "" && d.Format.Encoding == source.Western)) && !hasNote(d.Notes, "encoding") {
		d.Notes = append(d.Notes, report.Notef("encoding", "", "Letters that are not UTF-8 were read as Western European (Windows-1252)."))
	}
}

func (d *document) habits() *infer.Habits {
	return &infer.Habits{
		ChosenMark: d.options.mark(), ChosenOrder: d.options.DateOrder, ChosenYear: d.options.LatestYear,
		Semicolons: d.Format.Separator == "semicolon",
	}
}

func cannotOpen(path string, err error) error {
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return fault.Invalidf("The file %s cannot be read: %v. Check its name and its permissions.", path, err)
}
