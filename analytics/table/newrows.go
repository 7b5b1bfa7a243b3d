package table

import (
	"context"
	"io"
	"maps"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/infer"
	"github.com/foldwise/foldwise/analytics/table/internal/layout"
	"github.com/foldwise/foldwise/analytics/table/internal/scan"
	"github.com/foldwise/foldwise/analytics/task"
)

// blocksPerBatch makes a batch of new rows about 2 MB of the file.
const blocksPerBatch = 8

// mostRecordCells keeps a few bytes of sparse records from filling the memory with missing values.
const mostRecordCells = 10_000_000

// NewRows is a block of rows to predict.
type NewRows struct {
	// Input is the input's own columns as text, to echo beside the predictions.
	Input *Table
	// Matched has a column for each field, in order and of its type. A category's levels begin
	// with the field's, and unseen ones follow.
	Matched *Table
	// Notes has a warning or "" for each row. It is nil if no row has one.
	Notes []string
}

// ReadNew reads rows to predict with the training columns' types, and passes them to each in
// blocks and in order. A field named in optional may be absent, and all its values are then missing. A cell that
// cannot be read is a missing value with a note. Every row beneath the header is passed on, even one
// that looks like a total.
func ReadNew(ctx context.Context, src io.ReaderAt, size int64, fields []Field, optional []string, o ReadOptions, each func(*NewRows) error) error {
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = f.Name
	}
	d, err := open(ctx, src, size, o, names)
	if err != nil {
		return err
	}
	if len(d.Layout.Names) == 0 {
		return layout.ErrEmpty()
	}
	m, err := newMatcher(d.Layout.Names, fields, optional, d.habits())
	if err != nil && len(d.Format.Sheets) > 1 {
		return fault.Invalidf("%v Or choose another of the file's %s: this is %s.", err, report.Count(len(d.Format.Sheets), "sheet"), cell.Quote(d.Format.Sheet))
	} else if err != nil {
		return err
	}
	for _, v := range d.Source.Shape().Variables {
		m.valueLabels = append(m.valueLabels, v.ValueLabels)
	}
	d.KeepEmpty = true
	modes, rows, surveyed := make([]scan.Mode, len(m.names)), 0, false
	columns := 0
	err = d.Each(ctx, modes, blocksPerBatch, func(b *scan.Batch) error {
		d.addLeftOut(b)
		if rows == 0 {
			m.hideBlank(b, d.Layout.Unnamed)
		}
		if !surveyed {
			if err := m.weigh(ctx, b); err != nil {
				return err
			}
		}
		// A doubt may be settled by any later row, so it is worth one look at them all.
		if !surveyed && !b.Last && m.unsettled() {
			surveyed = true
			clear(m.evidence)
			if err := d.Each(ctx, modes, blocksPerBatch, func(b *scan.Batch) error { return m.weigh(ctx, b) }); err != nil {
				return err
			}
		}
		if rows += b.Rows; b.Rows == 0 {
			return nil
		}
		matched, err := m.match(ctx, b)
		if err != nil {
			return err
		}
		columns = len(matched.Input.Columns)
		return each(matched)
	})
	switch {
	case err != nil:
		return err
	case rows == 0:
		return layout.ErrEmpty()
	case o.AfterNewRows != nil:
		d.noteEncoding()
		o.AfterNewRows(d.ofNewRows(), rows, columns)
	}
	return nil
}

// ofNewRows keeps the notes that bear on the answers. Rows and sheets that got none are warnings.
func (d *document) ofNewRows() *Reading {
	r := &Reading{Format: d.Format, LeftOut: d.LeftOut, RowsLeftOut: d.RowsLeftOut}
	for _, note := range d.Notes {
		note.Warning, note.Remedy = note.Warning || note.Code == "sheet", nil
		if note.Code != "declared_missing" && note.Code != "file_weights" {
			r.Notes = append(r.Notes, note)
		}
	}
	if ragged := slices.IndexFunc(r.LeftOut, func(row SourceRow) bool { return row.Reason == string(layout.Ragged) }); ragged >= 0 {
		r.Notes = append(r.Notes, report.Notef("ragged_rows", "", "Rows with more cells than the table has columns got no answer, starting with line %d.", r.LeftOut[ragged].Line).Warn())
	}
	return r
}

// MatchRecords is [ReadNew] for rows from the API or a form. A key that only some records have is
// a missing value in the others.
func MatchRecords(records []map[string]string, fields []Field, optional []string) (*NewRows, error) {
	names, columnOf := recordColumns(records, fields)
	if cells := int64(max(len(names), len(fields))) * int64(len(records)); cells > mostRecordCells {
		return nil, fault.New(fault.TooLarge, "Counting missing values, the rows have more than %s. Send fewer at a time, or send them as a file.", report.Count(mostRecordCells, "cell"))
	}
	m, err := newMatcher(names, fields, optional, &infer.Habits{})
	if err != nil {
		return nil, err
	}
	b := &scan.Batch{Columns: make([]*scan.Column, len(names)), Rows: len(records)}
	for j := range b.Columns {
		b.Columns[j] = &scan.Column{}
	}
	row := make([][]byte, len(names))
	for _, record := range records {
		clear(row)
		for _, key := range slices.Sorted(maps.Keys(record)) {
			text := []byte(record[key])
			if _, plain := cell.Plain(text, cell.Point); plain {
				text = append([]byte{cell.Exact}, text...) // as JSON and number inputs write them
			}
			row[columnOf[key]] = text
		}
		for j, text := range row {
			b.Columns[j].Add(text)
		}
	}
	// One thread: a few rows are quicker to read than to share out.
	ctx := task.WithBudget(context.Background(), task.NewBudget(1))
	if err := m.weigh(ctx, b); err != nil {
		return nil, err
	}
	return m.match(ctx, b)
}

// recordColumns gives each key a column. Records may spell a field's name in different ways.
func recordColumns(records []map[string]string, fields []Field) (names []string, columnOf map[string]int) {
	columnOf = make(map[string]int)
	for _, record := range records {
		for key := range record {
			columnOf[key] = 0
		}
	}
	isField, alike := make(map[string]bool), make(map[string]int)
	for _, f := range fields {
		isField[f.Name] = true
		if _, given := columnOf[f.Name]; given {
			columnOf[f.Name], alike[cell.FoldName(f.Name)], names = len(names), len(names), append(names, f.Name)
		}
	}
	for _, key := range slices.Sorted(maps.Keys(columnOf)) {
		if isField[key] {
			continue
		}
		j, known := alike[cell.FoldName(key)]
		if !known || slices.ContainsFunc(records, func(r map[string]string) bool { return r[key] != "" && r[names[j]] != "" }) {
			j, alike[cell.FoldName(key)], names = len(names), len(names), append(names, key)
		}
		columnOf[key] = j
	}
	return names, columnOf
}
