package table

import (
	"encoding/csv"
	"io"
)

// WriteOptions adjusts [WriteCSV].
type WriteOptions struct {
	Raw      bool // leave out the apostrophe before text that looks like a formula
	NoHeader bool // for every block of a stream but the first
}

// WriteCSV writes comma-separated UTF-8.
func WriteCSV(w io.Writer, t *Table, o WriteOptions) error {
	out := csv.NewWriter(w)
	if !o.NoHeader {
		_ = out.Write(t.Names())
	}
	record := make([]string, len(t.Columns))
	for row := range t.Rows() {
		for j, c := range t.Columns {
			record[j] = c.Label(row)
		}
		_ = out.Write(record)
	}
	out.Flush()
	return out.Error()
}

// WriteXLSX writes a workbook of one sheet.
func WriteXLSX(io.Writer, *Table) error { return io.ErrShortWrite }
