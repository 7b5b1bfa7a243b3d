package workbook

import (
	"context"
	"io"
	"slices"
	"strings"

	"github.com/richardlehane/mscfb"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/table/internal/source"
	"github.com/foldwise/foldwise/analytics/task"
)

// This file reads the workbooks of Excel 5 to 2003, as [MS-XLS] describes them.

// The kinds of record that are read.
const (
	recordFormula    = 0x0006
	recordEnd        = 0x000A
	recordDateMode   = 0x0022
	recordPassword   = 0x002F
	recordContinue   = 0x003C
	recordCodePage   = 0x0042
	recordSheet      = 0x0085
	recordPackedRun  = 0x00BD // MulRk
	recordRichLabel  = 0x00D6
	recordCellFormat = 0x00E0 // XF
	recordMerges     = 0x00E5
	recordStrings    = 0x00FC // SST
	recordShared     = 0x00FD // LabelSst
	recordNumber     = 0x0203
	recordLabel      = 0x0204
	recordFlag       = 0x0205 // BoolErr
	recordResultText = 0x0207
	recordPacked     = 0x027E // RK
	recordFormat     = 0x041E
	recordBegin      = 0x0809
)

type xlsBook struct {
	stream []byte
	limits source.Limits
	// codePage is the encoding of text before Excel 97, and nil from then on.
	codePage encoding.Encoding
	from1904 bool
	strings  []string
	styles   []style
	sheets   []xlsSheet
}

type xlsSheet struct {
	name   string
	hidden bool
	start  int
}

var errPassword = fault.Invalidf("The workbook is protected by a password. Open it, and save it without one.")

func readXLS(ctx context.Context, src io.ReaderAt, size int64, choice *chooser, limits source.Limits) error {
	book := &xlsBook{limits: limits}
	// The library indexes by what the file claims, so a damaged file can make it panic.
	err := task.Safely(func() (err error) {
		book.stream, err = workbookStream(src, size)
		return err
	})
	if err == nil {
		err = book.readGlobals()
	}
	if err != nil {
		return err
	}
	for _, entry := range book.sheets {
		if choice.wants(entry.name, entry.hidden) {
			sheet, err := book.readSheet(ctx, entry)
			if err != nil {
				return err
			}
			choice.offer(sheet)
		}
	}
	return nil
}

// workbookStream takes the workbook out of its compound file.
func workbookStream(src io.ReaderAt, size int64) ([]byte, error) {
	compound, err := mscfb.New(src)
	if err != nil {
		return nil, err
	}
	for _, name := range []string{"EncryptedPackage", "Workbook", "Book"} {
		i := slices.IndexFunc(compound.File, func(f *mscfb.File) bool { return len(f.Path) == 0 && strings.EqualFold(f.Name, name) })
		switch {
		case i < 0:
			continue
		case name == "EncryptedPackage":
			return nil, errPassword
		case compound.File[i].Size < 0 || compound.File[i].Size > size:
			return nil, errMalformed
		}
		stream := make([]byte, compound.File[i].Size)
		_, err := io.ReadFull(compound.File[i], stream)
		return stream, err
	}
	return nil, fault.Invalidf("This file is an old Office document that is not a workbook. Save the table itself from its spreadsheet, as .xlsx or CSV.")
}

// walk visits the records of the part that begins at start, passing over the charts inside it.
func (b *xlsBook) walk(start int, visit func(kind int, r *record) error) error {
	if start < 0 || start > len(b.stream) {
		return errMalformed
	}
	r := &record{codePage: &b.codePage}
	for rest, depth := b.stream[start:], 0; ; {
		var kind int
		switch kind, rest = r.load(rest); {
		case r.failed, depth == 0 && kind != recordBegin:
			return errMalformed
		case kind == recordBegin:
			depth++
		case kind == recordEnd:
			if depth--; depth == 0 {
				return nil
			}
			continue
		}
		if depth > 1 {
			continue
		}
		if err := visit(kind, r); err != nil {
			return err
		}
		if r.failed {
			return errMalformed
		}
	}
}

func (b *xlsBook) readGlobals() error {
	custom, formats := make(map[int]style), []int(nil)
	err := b.walk(0, func(kind int, r *record) error {
		switch kind {
		case recordBegin:
			if excel97 := 0x0600; r.uint16() < excel97 {
				b.codePage = charmap.Windows1252
			}
		case recordPassword:
			return errPassword
		case recordCodePage:
			if named, err := source.LookUpEncoding(source.CodePageName(r.uint16())); err == nil && b.codePage != nil {
				b.codePage = named
			}
		case recordDateMode:
			b.from1904 = r.uint16() == 1
		case recordFormat:
			id := r.uint16()
			if b.codePage != nil {
				custom[id] = customStyle(r.text(r.uint8()))
			} else {
				custom[id] = customStyle(r.text(r.uint16()))
			}
		case recordCellFormat:
			r.skip(2)
			formats = append(formats, r.uint16())
		case recordSheet:
			b.addSheet(r)
		case recordStrings:
			r.skip(4)
			// Some programs miscount, so the strings end with the record.
			for count := r.uint32(); len(b.strings) < count && !r.ended() && !r.failed; {
				b.strings = append(b.strings, r.text(r.uint16()))
			}
		}
		return nil
	})
	for _, format := range formats {
		b.styles = append(b.styles, styleOf(format, custom))
	}
	return err
}

func (b *xlsBook) addSheet(r *record) {
	const worksheet, mostSheets = 0, 10_000
	entry := xlsSheet{start: r.uint32(), hidden: r.uint8()&3 != 0}
	kind := r.uint8()
	entry.name = r.text(r.uint8())
	r.failed = r.failed || len(b.sheets) == mostSheets
	if kind == worksheet && !slices.ContainsFunc(b.sheets, func(s xlsSheet) bool { return s.start == entry.start }) {
		b.sheets = append(b.sheets, entry)
	}
}
