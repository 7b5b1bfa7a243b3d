package table

import (
	"bytes"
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

// Read reads a table from delimited text, an Excel workbook, JSON or Parquet, compressed or not.
// The content tells the format. Every doubt that it settles is among the notes.
func Read(ctx context.Context, src io.ReaderAt, size int64, o ReadOptions) (*Table, *Reading, error) {
	d, err := open(ctx, src, size, o, nil)
	if err != nil {
		return nil, nil, err
	}
	if err := checkOverrides(o.Columns, d.Layout.Names); err != nil {
		return nil, nil, err
	}
	habits := d.habits()
	drafts, err := d.gather(ctx, habits)
	if err != nil {
		return nil, nil, err
	}
	if err := task.For(ctx, len(drafts), func(_, j int) error { return drafts[j].finish(habits) }); err != nil {
		return nil, nil, err
	}
	t := d.assemble(drafts, habits)
	if t.Rows() == 0 {
		return nil, nil, layout.ErrEmpty()
	}
	if !o.KeepFooter && d.Layout.HeaderLine != 0 { // formats with names of their own are not laid out for people
		var notes []report.Note
		t, notes = withoutTotals(t)
		d.Notes = append(d.Notes, notes...)
	}
	return t, &Reading{Format: d.Format, Notes: abridge(d.Notes)}, nil
}

// gather reads the first block as words. Where that shows numbers or dates, the whole column is
// gathered as values, and is read again as words only if the rest proves it wrong.
func (d *document) gather(ctx context.Context, habits *infer.Habits) ([]draft, error) {
	drafts, modes := make([]draft, len(d.Layout.Names)), make([]scan.Mode, len(d.Layout.Names))
	for j, name := range d.Layout.Names {
		drafts[j] = draft{name: name, unnamed: d.Layout.Unnamed[j], override: d.options.Columns[name]}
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
			modes[j] = infer.Plan(drafts[j].cells, &drafts[j].evidence, drafts[j].kind(), habits)
		}
		batch, err = pass(0)
	}
	if err == nil && slices.ContainsFunc(modes, scan.Mode.Words) {
		_, err = pass(0)
	}
	if err != nil {
		return nil, err
	}
	*habits = *d.habits()
	learn()
	d.Notes = append(d.Notes, batch.Notes...)
	return drafts, nil
}

// assemble leaves out the columns that are blank or only number the rows, and records how it was read.
func (d *document) assemble(drafts []draft, habits *infer.Habits) *Table {
	d.noteEncoding()
	t := &Table{}
	d.Format.Decimal = "point"
	for j, draft := range drafts {
		c := draft.column
		if draft.unnamed && draft.override.Type == "" {
			if draft.blank() {
				continue
			}
			if c = d.unnamed(c, j); c == nil {
				continue
			}
		}
		t.Columns, d.Notes = append(t.Columns, c), append(d.Notes, draft.notes...)
		if mark, _ := habits.Mark(&draft.evidence); c.Type == Number && mark == cell.Comma {
			d.Format.Decimal = "comma"
		}
		if d.Format.DateOrder == "" {
			d.Format.DateOrder = c.DateOrder
		}
	}
	return t
}

// unnamed deals with a column that the header has no name for. The first is usually the row
// labels of R or pandas, which must not pass for a measurement.
func (d *document) unnamed(c *Column, j int) *Column {
	if d.Layout.HeaderLine < 0 {
		return c
	}
	counts, distinct := false, false
	if j == 0 && c.Type == Number && len(d.Layout.Names) > 1 {
		counts, distinct = rowLabels(c.Numbers)
	}
	switch {
	case counts:
		d.Notes = append(d.Notes, report.Notef("row_names", "", "The first column has no name and only numbers the rows, so it was left out."))
		return nil
	case distinct:
		d.Notes = append(d.Notes, report.Notef("row_names", c.Name, "The first column has no name and a different whole number in each row, so it was kept as the identifier %s. If it is a quantity, set its type to number.", cell.Quote(c.Name)))
		c = c.AsCategory()
		c.Type = Text
	default:
		d.Notes = append(d.Notes, report.Notef("unnamed_column", c.Name, "Column %d has no name, so it is called %s.", j+1, cell.Quote(c.Name)))
	}
	return c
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
