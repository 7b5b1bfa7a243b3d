package app

import (
	"context"
	"io"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/internal/samples"
)

// AddSimulation makes a dataset of a simulated example, with options of the user's own.
func (a *App) AddSimulation(ctx context.Context, sample string, options samples.Options) (*db.Dataset, error) {
	if err := MayCreate(ctx); err != nil {
		return nil, err
	}
	simulation, err := samples.Simulate(sample, options)
	if err != nil {
		return nil, err
	}
	limits := a.config.Limits
	if columns, bytes := simulation.Size(); columns > limits.Columns {
		return nil, fault.New(fault.TooLarge, "That makes %s, and the limit is %s. Ask for fewer, or raise --max-columns.",
			report.Count(columns, "column"), report.Integer(limits.Columns))
	} else if bytes > float64(limits.Bytes) {
		return nil, fault.New(fault.TooLarge, "That makes a file of about %s MB, and the limit is %s MB. Ask for fewer rows or columns, or raise --max-upload.",
			report.Figure(bytes/(1<<20), 2), report.Figure(float64(limits.Bytes)/(1<<20), 2))
	}
	rows, drawing := io.Pipe()
	defer rows.Close()
	go func() { drawing.CloseWithError(simulation.WriteCSV(ctx, drawing)) }()
	return a.addDataset(ctx, db.Dataset{Name: db.FitName(simulation.Name()), Seed: sampleSeed}, sample+".csv", rows, table.ReadOptions{})
}
