package app

import (
	"context"
	"io"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/db"
)

// ExportModel writes a run's model as SQL or ONNX, in a temporary file that the caller closes.
func (a *App) ExportModel(ctx context.Context, runID int64, options analytics.ExportOptions) (*db.Run, *db.File, error) {
	run, err := read(ctx, a.store.Run, runID)
	if err != nil {
		return nil, nil, err
	}
	file, err := a.store.Stage(func(w io.Writer) error {
		return a.store.WithBundle(run, func(bundle *analytics.Bundle) error {
			bundle.Threshold = run.Threshold
			return bundle.Export(w, options)
		})
	})
	return run, file, err
}
