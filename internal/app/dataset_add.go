package app

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"path"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/internal/samples"
)

// sampleSeed makes an example give everyone the same numbers.
const sampleSeed = 1

// AddDataset stores and reads an uploaded file, in a project or for 0 in none.
func (a *App) AddDataset(ctx context.Context, projectID int64, fileName string, file io.Reader, options table.ReadOptions) (*db.Dataset, error) {
	if _, err := a.mayUpload(ctx, Destination{ProjectID: projectID}); err != nil {
		return nil, err
	}
	fileName = cmp.Or(db.FitName(fileName), "Table")
	return a.addDataset(ctx, namedAfter(fileName, projectID), fileName, file, options)
}

func namedAfter(fileName string, projectID int64) db.Dataset {
	return db.Dataset{Name: cmp.Or(strings.TrimSuffix(fileName, path.Ext(fileName)), fileName), ProjectID: projectID}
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

// ReplaceFile makes a dataset's next version from a newer file. What was chosen about reading the last
// one carries over, where it still fits.
func (a *App) ReplaceFile(ctx context.Context, id int64, fileName string, from io.Reader) (*db.Dataset, error) {
	if _, err := a.ownDataset(ctx, id); err != nil { // to Upload, 0 would mean a new dataset
		return nil, err
	}
	d, err := a.Upload(ctx, Destination{Replaces: id}, fileName, from)
	if unread, ok := errors.AsType[*UnreadError](err); ok {
		if held, err := a.Held(ctx, unread.Token); err == nil && a.takeOut(held) {
			held.file.Close()
		}
		return nil, unread.error
	}
	return d, err
}

// UnreadError refuses a file for its layout, which other options may correct. The file is held under Token.
type UnreadError struct {
	error
	Token string
}

func (e *UnreadError) Unwrap() error { return e.error }

// Destination says where an upload goes. The zero Destination is a new dataset in no project.
type Destination struct {
	// Replaces is the dataset of which it is to be the next version, or 0.
	Replaces int64
	// ProjectID is the project of a new dataset. In a private one, outsiders never get to see it.
	ProjectID int64
}

// Upload makes a new dataset of a file, or the next version of one. If the file
// has lines but no table is found in them, the error is an [UnreadError].
func (a *App) Upload(ctx context.Context, to Destination, fileName string, from io.Reader) (*db.Dataset, error) {
	old, err := a.mayUpload(ctx, to)
	if err != nil {
		return nil, err
	}
	file, err := a.receive(from)
	if err != nil {
		return nil, err
	}
	held := &HeldFile{Name: cmp.Or(db.FitName(fileName), "Table"), Destination: to, file: file}
	var contents db.Contents
	if old == nil {
		contents, err = a.readContents(ctx, held.Name, file, table.ReadOptions{})
	} else {
		held.Name = cmp.Or(db.FitName(fileName), old.Version.FileName)
		held.Options = table.ReadOptions{Decimal: old.Version.Options.Decimal, DateOrder: old.Version.Options.DateOrder}
		contents, err = a.readLike(ctx, old, held.Name, file)
	}
	if problem, ok := fault.As(err); ok && problem.Code == fault.Invalid {
		if preview, _ := a.preview(ctx, file, held.Options); len(preview.Lines) > 0 || len(preview.Format.Sheets) > 1 {
			held.Problem = problem.Message
			return nil, &UnreadError{err, a.hold(ctx, held).Token}
		}
	}
	defer file.Close()
	if err != nil {
		return nil, err
	}
	return a.keepUpload(ctx, held, contents)
}

// mayUpload gives the dataset that is to be replaced, or nil for a new one.
func (a *App) mayUpload(ctx context.Context, to Destination) (*db.Dataset, error) {
	if to.Replaces != 0 {
		return a.ownDataset(ctx, to.Replaces)
	}
	if err := MayCreate(ctx); err != nil {
		return nil, err
	}
	return nil, a.checkProject(ctx, &to.ProjectID)
}

// AddHeld reads with other options a file that [App.Upload] could not. It stays held if that fails too.
func (a *App) AddHeld(ctx context.Context, held *HeldFile, options table.ReadOptions) (*db.Dataset, error) {
	old, err := a.mayUpload(ctx, held.Destination)
	if err != nil {
		return nil, err
	}
	if old != nil {
		options.Columns = old.Version.Options.Columns
	}
	if !a.takeOut(held) {
		return nil, errNotHeld
	}
	contents, err := a.readKeepingTypes(ctx, held.Name, held.file, options)
	if err != nil {
		a.putBack(held)
		return nil, err
	}
	defer held.file.Close()
	return a.keepUpload(ctx, held, contents)
}

func (a *App) keepUpload(ctx context.Context, held *HeldFile, contents db.Contents) (*db.Dataset, error) {
	if held.Replaces != 0 {
		old, err := a.Dataset(ctx, held.Replaces)
		if err != nil {
			return nil, err
		}
		return a.addReading(ctx, old, contents)
	}
	d := namedAfter(held.Name, held.ProjectID)
	d.OwnerID = db.UserFrom(ctx).ID
	return a.store.AddDataset(ctx, d, contents)
}

// awaitReading waits until there is memory to read a file.
func (a *App) awaitReading(ctx context.Context, file *db.File) (release func(), err error) {
	weight := min(file.Size(), a.config.Limits.Bytes)
	return func() { a.reading.Release(weight) }, a.reading.Acquire(ctx, weight)
}

func (a *App) readContents(ctx context.Context, fileName string, file *db.File, options table.ReadOptions) (db.Contents, error) {
	release, err := a.awaitReading(ctx, file)
	if err != nil {
		return db.Contents{}, err
	}
	defer release()
	options.Limits = a.config.Limits
	t, reading, err := table.Read(ctx, file, file.Size(), options)
	if err != nil {
		return db.Contents{}, err
	}
	profile, err := table.NewProfile(ctx, t, reading)
	return db.Contents{FileName: fileName, File: file, Options: options, Table: t, Profile: profile}, err
}
