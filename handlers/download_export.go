package handlers

import (
	"cmp"
	"net/http"
	"net/url"
	"strconv"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/fault"
)

// SendExport answers with a run's model as SQL or ONNX.
func (s *Site) SendExport(w http.ResponseWriter, r *http.Request, runID int64, query url.Values) error {
	options := analytics.ExportOptions{Format: query.Get("format"), Dialect: query.Get("dialect"), Table: query.Get("table"), Model: query.Get("model")}
	for name, into := range map[string]*float64{"level": &options.Level, "threshold": &options.Threshold} {
		var err error
		if *into, err = strconv.ParseFloat(cmp.Or(query.Get(name), "0"), 64); err != nil {
			return fault.Fieldf(name, "The %s must be a number between 0 and 1.", name)
		}
	}
	run, file, err := s.App.ExportModel(r.Context(), runID, options)
	if err != nil {
		return err
	}
	contentType := "application/octet-stream"
	if options.Format == "sql" {
		contentType = "application/sql"
	}
	sendFile(w, r, run.Name+"."+options.Format, contentType, file)
	return nil
}
