package app

import (
	"cmp"
	"context"
	"io"
	"net/http"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/match"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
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
func (a *App) SendMatched(w http.ResponseWriter, r *http.Request, runID int64) error {
	sample, err := SampleNumber(r.URL.Query().Get("sample"))
	if err != nil {
		return err
	}
	run, rows, err := a.matchedRows(r.Context(), runID, sample)
	if err != nil {
		return err
	}
	return SendTable(w, r, run.Name+", "+sampleName(sample), rows)
}

// KeepMatched makes a dataset of the rows of one sample, or of the match for 0.
func (a *App) KeepMatched(ctx context.Context, runID int64, sample int) (*db.Dataset, error) {
	if err := MayCreate(ctx); err != nil {
		return nil, err
	}
	run, rows, err := a.matchedRows(ctx, runID, sample)
	if err != nil {
		return nil, err
	}
	d, err := a.derivedDataset(ctx, run)
	if err != nil {
		return nil, err
	}
	d.Name = db.FitName(run.DatasetName + " (" + sampleName(sample) + " of run " + strconv.FormatInt(run.ID, 10) + ")")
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

func (a *App) matchedRows(ctx context.Context, runID int64, sample int) (*db.Run, *table.Table, error) {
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

func sampleName(sample int) string {
	if sample == 0 {
		return "matched rows"
	}
	return "sample " + strconv.Itoa(sample)
}
