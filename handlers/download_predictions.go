package handlers

import (
	"net/http"
	"path"
	"strings"

	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/internal/app"
)

// SendPredictions answers a file of new rows in CSV or xlsx, holding one block of them at a time.
func (s *Site) SendPredictions(w http.ResponseWriter, r *http.Request, request app.FileRequest, format string) error {
	name := "predictions"
	if request.By.Info().Outcome == "" {
		name = "prepared"
	}
	if request.Held != nil {
		name = strings.TrimSuffix(request.Held.Name, path.Ext(request.Held.Name)) + " " + name
	}
	switch format {
	case "", "csv":
		return s.App.PredictFile(r.Context(), request, streamCSV(w, r, name))
	case "xlsx":
		file, err := s.App.PredictWorkbook(r.Context(), request)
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
