package table

import (
	"cmp"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/delimited"
	"github.com/foldwise/foldwise/analytics/table/internal/source"
)

// ReadOptions settles what [Read] would otherwise detect. The zero value detects everything.
type ReadOptions struct {
	Separator  string `json:"separator,omitempty" doc:"comma, semicolon, tab, pipe, colon, space, none, or any one ASCII mark."`
	Encoding   string `json:"encoding,omitempty" doc:"A character encoding, such as utf-8, utf-16le or windows-1252."`
	Sheet      string `json:"sheet,omitempty" doc:"The name of a workbook's sheet, or of a file in a zip."`
	Decimal    string `json:"decimal,omitempty" doc:"The decimal mark: point or comma, by name or as the mark itself."`
	DateOrder  string `json:"date_order,omitempty" doc:"How to read 03/04/05: dmy, mdy or ymd."`
	HeaderRow  int    `json:"header_row,omitempty" doc:"The line or sheet row of the column names, from 1, or -1 if there are none."`
	KeepFooter bool   `json:"keep_footer,omitempty" doc:"Keep rows that look like totals, notes or units, as data."`
	KeepRows   []int  `json:"keep_rows,omitempty" doc:"Lines or sheet rows to keep as data, whatever they look like."`
	SkipRows   []int  `json:"skip_rows,omitempty" doc:"Lines or sheet rows to leave out."`
	SkipRagged bool   `json:"skip_ragged,omitempty" doc:"Leave out the rows that have more cells than the table has columns, instead of refusing the file."`
	LatestYear int    `json:"latest_year,omitempty" doc:"The last of the hundred years in which two-digit years lie."`
	// Columns is keyed by name. A type set here is read from the file's own text, so 1.50 and
	// 1.5 stay two labels.
	Columns map[string]Override `json:"columns,omitempty" doc:"Types and level orders, by column name."`
	Limits  Limits              `json:"-"`
	// AfterNewRows, if set, is told by [ReadNew] how the file was read, and how many rows and columns it gave.
	AfterNewRows func(r *Reading, rows, columns int) `json:"-"`
}

// Limits bounds what one file may cost. A zero field takes its default.
type Limits struct {
	Bytes     int64 // of the file, and of its contents once unpacked: --max-upload
	Columns   int   // --max-columns
	CellBytes int   // --max-cell
	Nesting   int   // of JSON: --max-nesting, which also bounds specs and formulas
}

// DefaultLimits is 1 GB, 10,000 columns, 1 MB a cell and 64 levels.
func DefaultLimits() Limits {
	return Limits{Bytes: 1 << 30, Columns: 10_000, CellBytes: 1 << 20, Nesting: 64}
}

func (l Limits) withDefaults() source.Limits {
	d := DefaultLimits()
	return source.Limits{
		Bytes: cmp.Or(l.Bytes, d.Bytes), Columns: cmp.Or(l.Columns, d.Columns),
		CellBytes: cmp.Or(l.CellBytes, d.CellBytes), Nesting: cmp.Or(l.Nesting, d.Nesting),
	}
}

// Reading says how a file was read.
type Reading struct {
	Format Format        `json:"format"`
	Notes  []report.Note `json:"notes"`
	// LeftOut lists the first thousand of the RowsLeftOut rows that are neither blank, the header nor in the table.
	LeftOut     []SourceRow `json:"left_out,omitempty"`
	RowsLeftOut int         `json:"rows_left_out,omitempty"`
	// Descriptions has, by name, the label or question that the file gives a column.
	Descriptions map[string]string `json:"descriptions,omitempty"`
}

// SourceRow is a row as the file has it.
type SourceRow struct {
	Line   int    `json:"line" doc:"Its line or sheet row, from 1."`
	Text   string `json:"text" doc:"The start of its cells."`
	Reason string `json:"reason,omitempty" doc:"Why it was left out, in words."`
}

// Format is what was detected or chosen, in the words of [ReadOptions]. A field that does not
// apply to the file is empty.
type Format struct {
	Kind        string   `json:"kind,omitempty" doc:"delimited, xlsx, xls, ods, json, jsonl, parquet, sav, dta or sas7bdat."`
	Compression string   `json:"compression,omitempty" doc:"gzip, zstd, bzip2 or zip."`
	Separator   string   `json:"separator,omitempty"`
	Encoding    string   `json:"encoding,omitempty"`
	Sheet       string   `json:"sheet,omitempty"`
	Sheets      []string `json:"sheets,omitempty"`
	Decimal     string   `json:"decimal,omitempty"`
	DateOrder   string   `json:"date_order,omitempty"`
	HeaderRow   int      `json:"header_row,omitempty"`
}

// Choice is one value of a [ReadOptions] field, for a form.
type Choice struct{ Value, Label string }

// Choices lists the usual values of the option whose JSON name is given: separator, encoding,
// decimal or date_order.
func Choices(option string) []Choice {
	switch option {
	case "separator":
		return []Choice{{"comma", "Comma"}, {"semicolon", "Semicolon"}, {"tab", "Tab"}, {"pipe", "Vertical bar"}, {"colon", "Colon"}, {"space", "Spaces"}, {"none", "None: one column"}}
	case "decimal":
		return []Choice{{"point", "Point: 1,234.5"}, {"comma", "Comma: 1.234,5"}}
	case "date_order":
		return []Choice{{"dmy", "Day first"}, {"mdy", "Month first"}, {"ymd", "Year first"}}
	case "encoding":
		return []Choice{
			{"utf-8", "UTF-8"}, {"utf-16le", "UTF-16"}, {"utf-16be", "UTF-16, big-endian"},
			{"windows-1252", "Western European (Windows-1252)"}, {"macintosh", "Western European (Mac)"},
			{"ibm850", "Western European (DOS)"}, {"windows-1250", "Central European (Windows-1250)"},
			{"windows-1251", "Cyrillic (Windows-1251)"}, {"windows-1253", "Greek (Windows-1253)"},
			{"windows-1254", "Turkish (Windows-1254)"}, {"windows-1255", "Hebrew (Windows-1255)"},
			{"windows-1256", "Arabic (Windows-1256)"}, {"windows-1257", "Baltic (Windows-1257)"},
			{"shift_jis", "Japanese (Shift JIS)"}, {"gb18030", "Simplified Chinese (GB18030)"},
			{"big5", "Traditional Chinese (Big5)"}, {"euc-kr", "Korean (EUC-KR)"},
		}
	}
	return nil
}

// oneOf checks an option against its choices. Empty always passes.
func oneOf(option, value string) error {
	var values []string
	for _, choice := range Choices(option) {
		values = append(values, choice.Value)
	}
	if value == "" || slices.Contains(values, value) {
		return nil
	}
	return fault.Fieldf(option, "%q is not a choice for %s. Use one of: %s.", value, option, strings.Join(values, ", "))
}

// mark is the decimal mark that was chosen, or 0.
func (o ReadOptions) mark() cell.Mark {
	switch o.Decimal {
	case "point", ".":
		return cell.Point
	case "comma", ",":
		return cell.Comma
	}
	return 0
}

func (o ReadOptions) check() error {
	if o.LatestYear != 0 && (o.LatestYear < 1100 || o.LatestYear > 9999) {
		return fault.Fieldf("latest_year", "Give the last possible year with four digits, such as 2030.")
	}
	if o.HeaderRow < -1 {
		return fault.Fieldf("header_row", "The header row is counted from 1. Use -1 if there is none.")
	}
	if separatorByte(o.Separator) == 0 && o.Separator != "" {
		return oneOf("separator", o.Separator)
	}
	if o.mark() == 0 && o.Decimal != "" {
		return oneOf("decimal", o.Decimal)
	}
	return oneOf("date_order", o.DateOrder)
}

// separators holds the byte of each of the separator's choices, in their order.
const separators = ",;\t|:" + string(delimited.Spaces) + string(delimited.None)

// separatorByte is 0 for an option that names no separator.
func separatorByte(option string) byte {
	if i := slices.IndexFunc(Choices("separator"), func(c Choice) bool { return c.Value == option }); i >= 0 {
		return separators[i]
	}
	if len(option) == 1 && strings.ContainsAny(option, "\t !#$%&*+,-./:;=?@\\^_|~") {
		return option[0]
	}
	return 0
}

func separatorName(separator byte) string {
	if i := strings.IndexByte(separators, separator); i >= 0 {
		return Choices("separator")[i].Value
	}
	return string(separator)
}
