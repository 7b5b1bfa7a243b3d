package table

import (
	"io"
	"strings"

	"github.com/foldwise/foldwise/analytics/table/internal/cell"
)

const writeBufferBytes = 64 << 10

// WriteOptions adjusts [WriteCSV].
type WriteOptions struct {
	Raw      bool // leave out the apostrophe before text that looks like a formula
	NoHeader bool // for every block of a stream but the first
	// ByteOrderMark starts the header with the mark by which Excel knows UTF-8.
	ByteOrderMark bool
}

// WriteCSV writes comma-separated UTF-8 that [Read] gives back unchanged: numbers in their shortest
// exact form, ISO dates, and nothing for a missing value.
func WriteCSV(w io.Writer, t *Table, o WriteOptions) error {
	splitters := ",;|\t\"\r\n"
	if len(t.Columns) == 1 { // with no commas in sight, spaces might pass for separators
		splitters += " "
	}
	var out []byte
	if !o.NoHeader {
		if o.ByteOrderMark {
			out = append(out, "\ufeff"...)
		}
		for j, c := range t.Columns {
			out = o.appendText(appendComma(out, j), c.Name, splitters)
		}
		out = append(out, '\n')
	}
	for row := range t.Rows() {
		start := len(out)
		for j, c := range t.Columns {
			switch out = appendComma(out, j); {
			case c.Missing(row):
			case c.Labelled():
				out = o.appendText(out, c.Levels[c.Codes[row]], splitters)
			case c.Type == Date:
				out = append(out, FormatDate(c.Numbers[row])...)
			default:
				out = cell.AppendNumber(out, c.Numbers[row])
			}
		}
		if len(out)-start == len(t.Columns)-1 { // a row of missing values must not pass for a blank line
			out = append(out, `""`...)
		}
		if out = append(out, '\n'); len(out) >= writeBufferBytes {
			if _, err := w.Write(out); err != nil {
				return err
			}
			out = out[:0]
		}
	}
	_, err := w.Write(out)
	return err
}

func appendComma(out []byte, column int) []byte {
	if column == 0 {
		return out
	}
	return append(out, ',')
}

// appendText quotes whatever any reader might split, and a label that would pass for a missing value.
func (o WriteOptions) appendText(out []byte, text, splitters string) []byte {
	if isUnsigned(text) {
		return append(out, text...)
	}
	if !o.Raw && cell.NeedsGuard(text) {
		text = "'" + text
	}
	if !strings.ContainsAny(text, splitters) && text == strings.TrimSpace(text) && (cell.Cell{Text: text}).Missingness() != cell.Usually {
		return append(out, text...)
	}
	return append(append(append(out, '"'), strings.ReplaceAll(text, `"`, `""`)...), '"')
}

// isUnsigned spots digits and points after a first digit, which most echoed cells are, and which
// need neither a guard nor quotes.
func isUnsigned(text string) bool {
	for i := range len(text) {
		if c := text[i]; c-'0' > 9 && (c != '.' || i == 0) {
			return false
		}
	}
	return text != ""
}
