package app

import (
	"io"
	"net/http"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/table"
)

// SendPredictions answers a file of new rows in CSV or xlsx, holding one block of them at a time.
func (a *App) SendPredictions(w http.ResponseWriter, r *http.Request, runID int64, rows io.Reader, options analysis.PredictOptions, format string) error {
	model, err := a.Model(r.Context(), runID)
	if err != nil {
		return err
	}
	name := "predictions"
	if model.Info().Outcome == "" {
		name = "prepared"
	}
	blocks := func(each func(*table.Table) error) error {
		return a.PredictFile(r.Context(), runID, rows, options, each)
	}
	switch format {
	case "", "csv":
		return blocks(streamCSV(w, r, name))
	case "xlsx":
		return a.sendBlocksAsWorkbook(w, r, name, blocks)
	}
	return unknownFormat(format)
}

func streamCSV(w http.ResponseWriter, r *http.Request, name string) func(*table.Table) error {
	write := writeOptions(r)
	return func(block *table.Table) error {
		if !write.NoHeader {
			Attach(w, name+".csv", csvType)
		}
		err := table.WriteCSV(w, block, write)
		write.NoHeader = true
		return err
	}
}

// sendBlocksAsWorkbook writes to disk first, since the last block may be one that no sheet can hold.
func (a *App) sendBlocksAsWorkbook(w http.ResponseWriter, r *http.Request, name string, blocks func(each func(*table.Table) error) error) error {
	file, err := a.store.Stage(func(w io.Writer) error {
		book := table.NewXLSXWriter(w)
		if err := blocks(book.Write); err != nil {
			return err
		}
		return book.Close()
	})
	if err == nil {
		sendFile(w, r, name+".xlsx", xlsxType, file)
	}
	return err
}
