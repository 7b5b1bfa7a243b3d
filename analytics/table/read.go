package table

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"os"
	"slices"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/infer"
	"github.com/foldwise/foldwise/analytics/table/internal/layout"
	"github.com/foldwise/foldwise/analytics/table/internal/scan"
	"github.com/foldwise/foldwise/analytics/task"
)

// notesPerCode keeps a table of thousands of columns from having as many notes.
const notesPerCode = 50

// ReadFile is [Read] on a file, or on a pipe.
func ReadFile(ctx context.Context, path string, o ReadOptions) (*Table, *Reading, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, nil, cannotOpen(path, err)
	}
	defer f.Close()
	if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
		return Read(ctx, f, info.Size(), o)
	}
	data, err := io.ReadAll(io.LimitReader(f, o.Limits.withDefaults().Bytes+1))
	if err != nil {
		return nil, nil, cannotOpen(path, err)
	}
	return Read(ctx, bytes.NewReader(data), int64(len(data)), o)
}

// Read reads a table from delimited text, a workbook, JSON, Parquet, or the data of SPSS, Stata or
// SAS, compressed or not. The content tells the format. Every doubt that it settles is among the notes.
func Read(ctx context.Context, src io.ReaderAt, size int64, o ReadOptions) (*Table, *Reading, error) {
	d, err := open(ctx, src, size, o, nil)
	if err != nil {
		return nil, nil, err
	}
	if err := checkOverrides(o.Columns, d.Layout.Names); err != nil {
		return nil, nil, err
	}
	t, reading, batch, err := d.readTable(ctx)
	if err == nil && !o.KeepFooter && d.Layout.HeaderLine != 0 { // formats with names of their own are not laid out for people
		found, doubts := skipTotals(t, d.Layout, batch.Line)
		if found { // their labels and figures must not count toward any column's type
			t, reading, _, err = d.readTable(ctx)
		}
		if err == nil {
			reading.Notes = append(reading.Notes, doubts...)
		}
	}
	if err != nil {
		return nil, nil, err
	}
	reading.Notes = abridge(reading.Notes)
	return t, reading, nil
}

// readTable reads the rows that the layout takes for data.
func (d *document) readTable(ctx context.Context) (*Table, *Reading, *scan.Batch, error) {
	habits := d.habits()
	drafts, batch, err := d.gather(ctx, habits)
	if err == nil {
		err = task.For(ctx, len(drafts), func(_, j int) error { return drafts[j].finish(habits) })
	}
	if err != nil {
		return nil, nil, nil, err
	}
	d.noteEncoding()
	reading := &Reading{Format: d.Format, Notes: slices.Concat(d.Notes, batch.Notes)}
	reading.addLeftOut(batch)
	t := d.assemble(drafts, habits, reading)
	if t.Rows() == 0 {
		return nil, nil, nil, layout.ErrEmpty()
	}
	return t, reading, batch, nil
}

func (r *Reading) addLeftOut(b *scan.Batch) {
	for _, row := range b.LeftOut[:min(len(b.LeftOut), scan.MostListed-len(r.LeftOut))] {
		r.LeftOut = append(r.LeftOut, SourceRow{Line: row.Line, Text: row.Text, Reason: string(row.Why)})
	}
	r.RowsLeftOut += b.Omitted
}

// gather reads the first block as words. Where that shows numbers or dates, the whole column is
// gathered as values, and is read again as words only if the rest proves it wrong.
func (d *document) gather(ctx context.Context, habits *infer.Habits) ([]draft, *scan.Batch, error) {
	drafts, modes := make([]draft, len(d.Layout.Names)), make([]scan.Mode, len(d.Layout.Names))
	for j, name := range d.Layout.Names {
		drafts[j] = draft{name: name, unnamed: d.Layout.Unnamed[j], override: d.options.Columns[name], valueLabels: d.valueLabels(j)}
	}
	pass := func(blocks int) (*scan.Batch, error) {
		batch, err := d.First(ctx, modes, blocks)
		if err != nil {
			return nil, err
		}
		return batch, task.For(ctx, len(drafts), func(_, j int) error {
			modes[j] = drafts[j].take(batch.Columns[j], modes[j])
			return nil
		})
	}
	learn := func() {
		for j := range drafts {
			habits.Learn(&drafts[j].evidence, drafts[j].kind())
		}
	}
	batch, err := pass(1)
	if err == nil && !batch.Last {
		learn()
		for j := range drafts {
			modes[j] = drafts[j].plan(habits)
		}
		batch, err = pass(0)
	}
	if err == nil && slices.ContainsFunc(modes, scan.Mode.Words) {
		_, err = pass(0)
	}
	if err != nil {
		return nil, nil, err
	}
	*habits = *d.habits()
	learn()
	return drafts, batch, nil
}

// assemble leaves out the columns that are blank or only number the rows, and records how it was read.
func (d *document) assemble(drafts []draft, habits *infer.Habits, r *Reading) *Table {
	t := &Table{}
	r.Format.Decimal = "point"
	for j, draft := range drafts {
		c := draft.column
		if draft.unnamed && draft.override.Type == "" {
			if draft.blank() {
				continue
			}
			if d.Layout.HeaderLine >= 0 {
				var note report.Note
				c, note = unnamed(c, j, len(drafts))
				if r.Notes = append(r.Notes, note); c == nil {
					continue
				}
			}
		}
		t.Columns, r.Notes = append(t.Columns, c), append(r.Notes, draft.notes...)
		if mark, _ := habits.Mark(&draft.evidence); c.Type == Number && mark == cell.Comma {
			r.Format.Decimal = "comma"
		}
		r.Format.DateOrder = cmp.Or(r.Format.DateOrder, c.DateOrder)
		if all := d.Layout.Descriptions; j < len(all) && all[j] != "" && all[j] != c.Name {
			if r.Descriptions == nil {
				r.Descriptions = make(map[string]string)
			}
			r.Descriptions[c.Name] = all[j]
		}
	}
	return t
}

// unnamed deals with a column that the header has no name for, and gives nil to leave it out. The
// first is usually the row labels of R or pandas, which must not pass for a measurement.
func unnamed(c *Column, j, columns int) (*Column, report.Note) {
	counts, distinct := false, false
	if j == 0 && c.Type == Number && columns > 1 {
		counts, distinct = rowLabels(c.Numbers)
	}
	asNumbers := map[string]Override{c.Name: {Type: Number}}
	switch {
	case counts:
		return nil, report.Notef("row_names", "", "The first column has no name and only numbers the rows, so it was left out.").WithRemedy("Keep it", "columns", asNumbers)
	case distinct:
		c = c.AsCategory()
		c.Type = Text
		return c, report.Notef("row_names", c.Name, "The first column has no name and a different whole number in each row, so it was kept as the identifier %s.", cell.Quote(c.Name)).
			WithRemedy("Read as numbers", "columns", asNumbers)
	}
	return c, report.Notef("unnamed_column", c.Name, "Column %d has no name, so it is called %s.", j+1, cell.Quote(c.Name))
}

// rowLabels reports whether xs counts up from 0 or 1, and whether it is distinct whole numbers.
func rowLabels(xs []float64) (counts, distinct bool) {
	counts = len(xs) > 0 && (xs[0] == 0 || xs[0] == 1)
	for i, x := range xs {
		if x != float64(int64(x)) || x < 0 {
			return false, false
		}
		counts = counts && x == xs[0]+float64(i)
	}
	return counts, counts || len(slices.Compact(slices.Sorted(slices.Values(xs)))) == len(xs)
}

func hasNote(notes []report.Note, code string) bool {
	return slices.ContainsFunc(notes, func(n report.Note) bool { return n.Code == code })
}

func abridge(notes []report.Note) []report.Note {
	kept, seen := []report.Note{}, make(map[string]int)
	for _, n := range notes {
		if seen[n.Code]++; seen[n.Code] <= notesPerCode {
			kept = append(kept, n)
		}
	}
	for i := len(kept) - 1; i >= 0; i-- {
		if more := seen[kept[i].Code] - notesPerCode; more > 0 {
			kept[i].Message += " The like holds for " + report.Count(more, "more column") + "."
			delete(seen, kept[i].Code)
		}
	}
	return kept
}
