package app

import (
	"cmp"
	"context"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/table"
)

// Model loads a run's model.
func (a *App) Model(ctx context.Context, runID int64) (analysis.Model, error) {
	return a.modelFor(ctx, runID, &analysis.PredictOptions{})
}

// modelFor also gives options the run's saved threshold, unless they have their own.
func (a *App) modelFor(ctx context.Context, runID int64, options *analysis.PredictOptions) (analysis.Model, error) {
	run, err := read(ctx, a.store.Run, runID)
	if err != nil {
		return nil, err
	}
	options.Threshold = cmp.Or(options.Threshold, run.Threshold)
	return a.store.Model(run)
}

// bytesPerCell is roughly what a value takes on its way from text to prediction.
const (
	bytesPerCell = 256
	fewCells     = 10_000
)

// PredictRecords answers rows that are given as text by column name.
func (a *App) PredictRecords(ctx context.Context, runID int64, records []map[string]string, options analysis.PredictOptions) (*table.Table, error) {
	model, err := a.modelFor(ctx, runID, &options)
	if err != nil {
		return nil, err
	}
	// Many large requests at once wait their turn. A few rows never wait behind them.
	if cells := int64(len(records) * (1 + len(model.Info().Fields))); cells > fewCells {
		weight := min(cells*bytesPerCell, a.predictionMemory)
		if err := a.predicting.Acquire(ctx, weight); err != nil {
			return nil, err
		}
		defer a.predicting.Release(weight)
	}
	return analytics.PredictRecords(ctx, model, records, options)
}

// WhatIf predicts one row, and says how each column moved the answer.
func (a *App) WhatIf(ctx context.Context, runID int64, record map[string]string, options analysis.PredictOptions) (*analytics.Explanation, error) {
	model, err := a.modelFor(ctx, runID, &options)
	if err != nil {
		return nil, err
	}
	return analytics.WhatIf(ctx, model, record, options)
}
