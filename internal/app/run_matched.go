package app

import (
	"context"
	"io"
	"strconv"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/match"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
)

// KeepMatched makes a dataset of the rows of one sample, or of the match for 0.
func (a *App) KeepMatched(ctx context.Context, runID int64, sample int) (*db.Dataset, error) {
	if err := MayCreate(ctx); err != nil {
		return nil, err
	}
	run, rows, err := a.MatchedRows(ctx, runID, sample)
	if err != nil {
		return nil, err
	}
	d, err := a.derivedDataset(ctx, run)
	if err != nil {
		return nil, err
	}
	d.Name = db.FitName(run.DatasetName + " (" + SampleName(sample) + " of run " + strconv.FormatInt(run.ID, 10) + ")")
	return a.keepTable(ctx, d, rows)
}

func (a *App) keepTable(ctx context.Context, d db.Dataset, made *table.Table) (*db.Dataset, error) {
	profile, err := table.NewProfile(ctx, made, nil)
	if err != nil {
		return nil, err
	}
	file, err := a.store.Stage(func(w io.Writer) error { return table.WriteCSV(w, made, table.WriteOptions{}) })
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return a.store.AddDataset(ctx, d, db.Contents{FileName: d.Name + ".csv", File: file, Table: made, Profile: profile})
}

// MatchedRows gives the rows of one of a matching run's samples, or of the match for 0.
func (a *App) MatchedRows(ctx context.Context, runID int64, sample int) (*db.Run, *table.Table, error) {
	run, err := a.Run(ctx, runID)
	if err != nil {
		return nil, nil, err
	}
	result, err := a.result(ctx, run)
	if err != nil {
		return nil, nil, err
	}
	matched, ok := result.(*match.Result)
	if !ok {
		return nil, nil, fault.New(fault.NotFound, "This run did no matching, so it has no matched rows.")
	}
	made, err := a.store.OutputTable(run)
	if err != nil {
		return nil, nil, err
	}
	rows, err := matched.Pick(made, sample)
	return run, rows, err
}

// SampleName names the rows that [App.MatchedRows] gives.
func SampleName(sample int) string {
	if sample == 0 {
		return "matched rows"
	}
	return "sample " + strconv.Itoa(sample)
}
