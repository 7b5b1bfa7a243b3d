package app

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/monitor"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
)

// FileRequest asks a run's model about a file of new rows.
type FileRequest struct {
	By *Predictor
	// Rows is the file as it arrives, unless it is Held.
	Rows    io.Reader
	Held    *HeldFile
	Read    table.ReadOptions
	Options analysis.PredictOptions
}

// HoldNewRows keeps a file of new rows for a while, so that its answers can be reviewed before they are downloaded.
func (a *App) HoldNewRows(ctx context.Context, runID int64, fileName string, rows io.Reader) (*HeldFile, error) {
	if _, err := a.Model(ctx, runID); err != nil {
		return nil, err
	}
	file, err := a.receive(rows)
	if err != nil {
		return nil, err
	}
	return a.hold(ctx, &HeldFile{Name: cmp.Or(db.FitName(fileName), "New rows"), file: file}), nil
}

// PredictFile answers a file of new rows in blocks: the input's columns, then the predictions.
func (a *App) PredictFile(ctx context.Context, request FileRequest, each func(*table.Table) error) (err error) {
	var file *db.File
	if request.Held != nil {
		file = request.Held.file
	} else {
		if file, err = a.receive(request.Rows); err != nil {
			return err
		}
		defer file.Close()
	}
	request.Read.Limits = a.config.Limits
	p := request.By
	return analytics.PredictFile(ctx, p.model, file, file.Size(), request.Read, p.withThreshold(request.Options), func(block *table.Table) error {
		keyOf := func(int) string { return "" }
		if at := slices.Index(block.Names(), p.key); at >= 0 {
			keyOf = block.Columns[at].Label
		}
		p.keep(block, keyOf)
		return each(block)
	})
}

// PredictWorkbook answers a file of new rows with a temporary xlsx file, which the caller closes.
// It is written whole before any is sent, because the last block may be too much for a sheet.
func (a *App) PredictWorkbook(ctx context.Context, request FileRequest) (*db.File, error) {
	return a.store.Stage(func(w io.Writer) error {
		book := table.NewXLSXWriter(w)
		if err := a.PredictFile(ctx, request, book.Write); err != nil {
			return err
		}
		return book.Close()
	})
}

// Review accounts for a file of new rows and its answers.
type Review struct {
	Reading *table.Reading
	// RowsIn and RowsOut count the rows that were read and answered, and Noted the answers with a note.
	RowsIn, RowsOut, Noted int
	// First is the first answers. Its first InputColumns columns are the file's own.
	First        *table.Table
	InputColumns int
	// Notes is the first few of the different notes, each with its first row.
	Notes []RowNote
	// Drift says how the rows differ from the training data.
	Drift monitor.Report
}

// RowNote is a note that some answers share.
type RowNote struct {
	Text        string
	First, Rows int
}

// ReviewAnswers answers a whole file, and keeps only the counts and the first rows.
func (a *App) ReviewAnswers(ctx context.Context, request FileRequest) (*Review, error) {
	const previewed = 10
	review := &Review{Drift: monitor.Report{Verdict: monitor.ErrNoReference.Error()}}
	if err := request.By.watch(); err != nil {
		return nil, err
	}
	request.Read.AfterNewRows = func(r *table.Reading, rows, columns int) {
		review.Reading, review.RowsIn = r, rows
		review.InputColumns = columns
	}
	err := a.PredictFile(ctx, request, func(block *table.Table) error {
		if review.First == nil {
			rows := make([]int, min(previewed, block.Rows()))
			for i := range rows {
				rows[i] = i
			}
			review.First = block.Take(rows)
		}
		review.countNotes(block.Columns[len(block.Columns)-1])
		review.RowsOut += block.Rows()
		return nil
	})
	if err != nil {
		return nil, err
	}
	if watched := request.By.traffic; watched.Reference != nil {
		review.Drift = watched.Reference.Compare(watched.Tally)
	}
	return review, nil
}

func (r *Review) countNotes(notes *table.Column) {
	const listed = 5
	for row := range notes.Len() {
		text := notes.Label(row)
		if text == "" {
			continue
		}
		r.Noted++
		if i := slices.IndexFunc(r.Notes, func(n RowNote) bool { return n.Text == text }); i >= 0 {
			r.Notes[i].Rows++
		} else if len(r.Notes) < listed {
			r.Notes = append(r.Notes, RowNote{Text: text, First: r.RowsOut + row + 1, Rows: 1})
		}
	}
}
