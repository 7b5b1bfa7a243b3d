package app

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"path"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/internal/samples"
)

// sampleSeed makes an example give everyone the same numbers.
const sampleSeed = 1

// AddDataset stores and reads an uploaded file.
func (a *App) AddDataset(ctx context.Context, fileName string, file io.Reader, options table.ReadOptions) (*db.Dataset, error) {
	fileName = cmp.Or(db.FitName(fileName), "Table")
	name := cmp.Or(strings.TrimSuffix(fileName, path.Ext(fileName)), fileName)
	return a.addDataset(ctx, db.Dataset{Name: name}, fileName, file, options)
}

// AddSample gives the user's copy of a built-in example, making it if need be.
func (a *App) AddSample(ctx context.Context, id string) (*db.Dataset, error) {
	sample, err := findSample(ctx, id)
	if err != nil {
		return nil, err
	}
	if copied, err := a.store.SampleDataset(ctx, id, db.UserFrom(ctx).ID); copied != nil || err != nil {
		return copied, err
	}
	return a.addDataset(ctx, db.Dataset{Name: sample.Name, Sample: id, Seed: sampleSeed}, id+".csv", bytes.NewReader(sample.CSV()), table.ReadOptions{})
}

func findSample(ctx context.Context, id string) (samples.Sample, error) {
	if err := MayCreate(ctx); err != nil {
		return samples.Sample{}, err
	}
	var ids []string
	for _, sample := range samples.All() {
		if sample.ID == id {
			return sample, nil
		}
		ids = append(ids, sample.ID)
	}
	return samples.Sample{}, fault.New(fault.NotFound, "There is no example %q. Choose from: %s.", id, strings.Join(ids, ", "))
}

func (a *App) addDataset(ctx context.Context, d db.Dataset, fileName string, from io.Reader, options table.ReadOptions) (*db.Dataset, error) {
	if err := MayCreate(ctx); err != nil {
		return nil, err
	}
	file, err := a.receive(from)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	contents, err := a.readContents(ctx, fileName, file, options)
	if err != nil {
		return nil, err
	}
	d.OwnerID = db.UserFrom(ctx).ID
	return a.store.AddDataset(ctx, d, contents)
}

// Reread makes a dataset's next version, by reading its file with other options.
func (a *App) Reread(ctx context.Context, id int64, options table.ReadOptions) (*db.Dataset, error) {
	d, err := a.ownDataset(ctx, id)
	if err != nil {
		return nil, err
	}
	file, err := a.store.Original(&d.Version)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	contents, err := a.readContents(ctx, d.Version.FileName, file, options)
	if err != nil {
		return nil, err
	}
	return a.store.AddVersion(ctx, id, contents)
}

// ReplaceFile makes a dataset's next version from a newer file. The types that were chosen for
// its columns carry over, where they still fit; the file's format is detected afresh.
func (a *App) ReplaceFile(ctx context.Context, id int64, fileName string, from io.Reader) (*db.Dataset, error) {
	d, err := a.ownDataset(ctx, id)
	if err != nil {
		return nil, err
	}
	file, err := a.receive(from)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	fileName = cmp.Or(db.FitName(fileName), d.Version.FileName)
	chosen := d.Version.Options.Columns
	contents, err := a.readContents(ctx, fileName, file, table.ReadOptions{Columns: chosen})
	if misfit := err; fault.Is(misfit, fault.Invalid) && len(chosen) > 0 {
		if contents, err = a.readContents(ctx, fileName, file, table.ReadOptions{}); err == nil {
			contents.Profile.Notes = append(contents.Profile.Notes, report.Notef("types_reset", "",
				"The column types that were chosen for the last version do not fit this file, so all were detected afresh. %v", misfit).Warn())
		}
	}
	if err != nil {
		return nil, err
	}
	return a.store.AddVersion(ctx, id, contents)
}

func (a *App) readContents(ctx context.Context, fileName string, file *db.File, options table.ReadOptions) (db.Contents, error) {
	weight := min(file.Size(), a.config.Limits.Bytes)
	if err := a.reading.Acquire(ctx, weight); err != nil {
		return db.Contents{}, err
	}
	defer a.reading.Release(weight)
	options.Limits = a.config.Limits
	t, reading, err := table.Read(ctx, file, file.Size(), options)
	if err != nil {
		return db.Contents{}, err
	}
	profile, err := table.NewProfile(ctx, t, reading)
	return db.Contents{FileName: fileName, File: file, Options: options, Table: t, Profile: profile}, err
}
