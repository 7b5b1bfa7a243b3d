package handlers

import (
	"io"
	"net/http"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/table"
)

// SendPredictions answers a file of new rows in CSV or xlsx, holding one block of them at a time.
func (s *Site) SendPredictions(w http.ResponseWriter, r *http.Request, runID int64, rows io.Reader, options analysis.PredictOptions, format string) error {
	model, err := s.App.Model(r.Context(), runID)
	if err != nil {
		return err
	}
	name := "predictions"
	if model.Info().Outcome == "" {
		name = "prepared"
	}
	switch format {
	case "", "csv":
		return s.App.PredictFile(r.Context(), runID, rows, options, streamCSV(w, r, name))
	case "xlsx":
		file, err := s.App.PredictWorkbook(r.Context(), runID, rows, options)
		if err == nil {
			sendFile(w, r, name+".xlsx", xlsxType, file)
		}
		return err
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
