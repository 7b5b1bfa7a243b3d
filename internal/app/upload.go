package app

import (
	"io"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/db"
)

// receive stages what a client sends, up to the limit on uploads.
func (a *App) receive(from io.Reader) (*db.File, error) {
	limit := a.config.Limits.Bytes
	return a.store.Stage(func(w io.Writer) error {
		n, err := io.Copy(w, io.LimitReader(from, limit+1))
		if n > limit {
			return UploadOverLimit(limit)
		}
		return err
	})
}

// UploadOverLimit is the error for a file of more than limit bytes.
func UploadOverLimit(limit int64) error {
	size := report.Count(int(limit), "byte")
	if limit >= 1<<20 {
		size = report.Integer(int(limit>>20)) + " MB"
	}
	return fault.New(fault.TooLarge, "The upload is over the limit of %s (--max-upload). Send fewer rows or columns, or raise the limit.", size)
}
