package app

import (
	"cmp"
	"context"
	"time"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
)

// Predictor is one run's model, loaded for one request.
type Predictor struct {
	app   *App
	run   *db.Run
	model analysis.Model
	// The rest is for a request that is watched.
	traffic db.Traffic
	key     string
	started time.Time
}

// Predictor loads a run's model.
func (a *App) Predictor(ctx context.Context, runID int64) (*Predictor, error) {
	run, err := read(ctx, a.store.Run, runID)
	if err != nil {
		return nil, err
	}
	p := &Predictor{app: a}
	return p, p.load(run)
}

func (p *Predictor) load(run *db.Run) (err error) {
	p.run, p.traffic.RunID = run, run.ID
	p.model, err = p.app.store.Model(run)
	return err
}

// watch counts the rows that are answered from now on, if the run describes its training data.
func (p *Predictor) watch() (err error) {
	if p.traffic.Reference != nil { // a name is watched from the start
		return nil
	}
	if p.traffic.Reference, err = p.app.store.Reference(p.run); p.traffic.Reference != nil {
		p.model = p.traffic.Reference.Watch(p.model, &p.traffic.Tally)
	}
	return err
}

// RunID is the run that answers.
func (p *Predictor) RunID() int64 { return p.run.ID }

// Info says what the model needs and offers.
func (p *Predictor) Info() analysis.ModelInfo { return p.model.Info() }

// Key is the column by which a model in service keeps its predictions, or "".
func (p *Predictor) Key() string { return p.key }

// withThreshold gives options the run's saved threshold, unless they have their own.
func (p *Predictor) withThreshold(options analysis.PredictOptions) analysis.PredictOptions {
	options.Threshold = cmp.Or(options.Threshold, p.run.Threshold)
	return options
}

// Model loads a run's model.
func (a *App) Model(ctx context.Context, runID int64) (analysis.Model, error) {
	p, err := a.Predictor(ctx, runID)
	if err != nil {
		return nil, err
	}
	return p.model, nil
}

// bytesPerCell is roughly what a value takes on its way from text to prediction.
const (
	bytesPerCell = 256
	fewCells     = 10_000
)

// Records answers rows that are given as text by column name.
func (p *Predictor) Records(ctx context.Context, records []map[string]string, options analysis.PredictOptions) (*table.Table, error) {
	a := p.app
	// Many large requests at once wait their turn. A few rows never wait behind them.
	if cells := int64(len(records) * (1 + len(p.Info().Fields))); cells > fewCells {
		weight := min(cells*bytesPerCell, a.predictionMemory)
		if err := a.predicting.Acquire(ctx, weight); err != nil {
			return nil, err
		}
		defer a.predicting.Release(weight)
	}
	answer, err := analytics.PredictRecords(ctx, p.model, records, p.withThreshold(options))
	if err == nil {
		p.keep(answer, func(row int) string { return records[row][p.key] })
	}
	return answer, err
}

// WhatIf predicts one row, and says how each column moved the answer.
func (a *App) WhatIf(ctx context.Context, runID int64, record map[string]string, options analysis.PredictOptions) (*analytics.Explanation, error) {
	p, err := a.Predictor(ctx, runID)
	if err != nil {
		return nil, err
	}
	return analytics.WhatIf(ctx, p.model, record, p.withThreshold(options))
}
