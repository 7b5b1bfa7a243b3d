package handlers

import (
	"cmp"
	"net/http"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/internal/app"
)

// SampleNumber reads which of a matching run's samples is meant. Nothing means 0, the match itself.
func SampleNumber(text string) (int, error) {
	sample, err := strconv.Atoi(cmp.Or(strings.TrimSpace(text), "0"))
	if err != nil {
		return 0, fault.Fieldf("sample", "%q is not a sample's number. Give one such as 1, or 0 for the match itself.", text)
	}
	return sample, nil
}

// SendMatched downloads the rows of a run's match, or with ?sample= those of one of its samples.
func (s *Site) SendMatched(w http.ResponseWriter, r *http.Request, runID int64) error {
	sample, err := SampleNumber(r.URL.Query().Get("sample"))
	if err != nil {
		return err
	}
	run, rows, err := s.App.MatchedRows(r.Context(), runID, sample)
	if err != nil {
		return err
	}
	return SendTable(w, r, run.Name+", "+app.SampleName(sample), rows)
}
