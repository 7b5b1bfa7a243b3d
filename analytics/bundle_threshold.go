package analytics

import (
	"archive/zip"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/table"
)

// Write writes the bundle again, with its [Bundle.Threshold] as that now is. The other parts are
// copied without being unpacked.
func (b *Bundle) Write(w io.Writer) error {
	changed := b.manifest
	changed.Threshold = b.Threshold
	changed.Name, changed.Description = b.Name, b.Description
	text, err := json.MarshalIndent(changed, "", "  ")
	if err != nil {
		return fmt.Errorf("write manifest: %w", err)
	}
	archive := zip.NewWriter(w)
	if err := addFile(archive, manifestFile, text); err != nil {
		return err
	}
	for _, file := range b.archive.File {
		if file.Name == manifestFile {
			continue
		}
		if err := archive.Copy(file); err != nil {
			return fmt.Errorf("copy %s: %w", file.Name, err)
		}
	}
	return archive.Close()
}

// thresholded is a model with a threshold for the callers that give none.
type thresholded struct {
	analysis.Model
	threshold float64
}

func (m thresholded) Predict(ctx context.Context, rows *table.Table, options analysis.PredictOptions) (*table.Table, error) {
	options.Threshold = cmp.Or(options.Threshold, m.threshold)
	return m.Model.Predict(ctx, rows, options)
}

func withThreshold(model analysis.Model, threshold float64) (analysis.Model, error) {
	switch {
	case threshold == 0:
		return model, nil
	case len(model.Info().Classes) != 2:
		return nil, damaged("it has a threshold, but no model of two classes")
	}
	return thresholded{model, threshold}, nil
}
