package handlers

import (
	"io"
	"io/fs"
	"net/http"

	"github.com/foldwise/foldwise/analytics"
)

// SendDraws downloads a Bayesian run's draws as CSV.
func (s *Site) SendDraws(w http.ResponseWriter, r *http.Request, runID int64) error {
	run, err := s.App.Run(r.Context(), runID)
	if err != nil {
		return err
	}
	return s.App.Extras(r.Context(), runID, func(extras fs.FS) error {
		return analytics.WriteDraws(&lateAttachment{w: w, name: run.Name + " draws.csv", marked: writeOptions(r).ByteOrderMark}, extras)
	})
}

// lateAttachment becomes a download at its first bytes, so that an earlier error is shown, not saved.
type lateAttachment struct {
	w    http.ResponseWriter
	name string
	// marked is set to begin with a byte-order mark.
	marked, begun bool
}

func (l *lateAttachment) Write(p []byte) (int, error) {
	if !l.begun {
		l.begun = true
		Attach(l.w, l.name, csvType)
		if l.marked {
			if _, err := io.WriteString(l.w, "\ufeff"); err != nil {
				return 0, err
			}
		}
	}
	return l.w.Write(p)
}
