package db

import (
	"archive/zip"
	"bufio"
	"context"
	"fmt"
	"io"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/internal/cache"
	"github.com/foldwise/foldwise/internal/ctxio"
)

// Table loads a version's table, or finds it loaded.
func (s *Store) Table(v *Version) (*table.Table, error) {
	return s.loadTable(v.TableHash, fmt.Sprintf("dataset %d", v.DatasetID))
}

// Original opens the file that a version was read from.
func (s *Store) Original(v *Version) (*File, error) {
	return s.openFile(v.fileHash, fmt.Sprintf("dataset %d", v.DatasetID))
}

// OutputTable loads the table that a run made.
func (s *Store) OutputTable(run *Run) (*table.Table, error) {
	if err := run.MustBeDone(); err != nil {
		return nil, err
	}
	if !run.HasTable {
		return nil, fault.New(fault.Conflict, "Run %d made no table. Cleaning and matching do.", run.ID)
	}
	return s.loadTable(run.tableHash, fmt.Sprintf("run %d", run.ID))
}

// BundleFile opens a run's bundle as a file to export. It carries the run's name, description and
// saved threshold.
func (s *Store) BundleFile(run *Run) (*File, error) {
	stored, bundle, err := s.checkedBundle(run)
	if err != nil {
		return nil, err
	}
	predictsAlike := bundle.Threshold == run.Threshold
	bundle.Threshold, bundle.Name, bundle.Description = run.Threshold, run.Name, run.Description
	labelled, err := s.Stage(bundle.Write)
	if diskFull(err) && predictsAlike { // getting a run off a full disk matters more than its name
		return stored, nil
	}
	stored.Close()
	return labelled, err
}

func (s *Store) checkedBundle(run *Run) (*File, *analytics.Bundle, error) {
	if err := run.MustBeDone(); err != nil {
		return nil, nil, err
	}
	file, err := s.openFile(run.bundleHash, fmt.Sprintf("run %d", run.ID))
	if err != nil {
		return nil, nil, err
	}
	bundle, err := analytics.OpenBundle(file, file.Size())
	if err != nil {
		file.Close()
		return nil, nil, err
	}
	return file, bundle, nil
}

// WithBundle opens a run's bundle for as long as use takes. A bundle checks each part as it is
// read, so a page that wants a small one does not pay for a large model.
func (s *Store) WithBundle(run *Run, use func(*analytics.Bundle) error) error {
	if err := run.MustBeDone(); err != nil {
		return err
	}
	file, err := s.openUnchecked(run.bundleHash, fmt.Sprintf("run %d", run.ID))
	if err != nil {
		return err
	}
	defer file.Close()
	bundle, err := analytics.OpenBundle(file, file.Size())
	if err != nil {
		return err
	}
	return use(bundle)
}

// Model loads a run's model, or finds it loaded.
func (s *Store) Model(run *Run) (analysis.Model, error) {
	if err := run.MustBeDone(); err != nil {
		return nil, err
	}
	if !run.HasModel {
		return nil, fault.New(fault.Conflict, "Run %d made no model, so it cannot predict. Choose a run that fitted one.", run.ID)
	}
	return cache.Get(s.loaded, "model "+run.bundleHash, func() (analysis.Model, int64, error) {
		file, bundle, err := s.checkedBundle(run)
		if err != nil {
			return nil, 0, err
		}
		defer file.Close()
		bundle.Threshold = 0 // the run's own may have changed since an import, and runs can share a model
		model, err := bundle.Model()
		return model, unpackedSize(file), err
	})
}

// unpackedSize stands for a loaded model's size, which cannot be measured.
func unpackedSize(bundle *File) int64 {
	size := bundle.Size()
	if archive, err := zip.NewReader(bundle, size); err == nil {
		for _, member := range archive.File {
			size += int64(member.UncompressedSize64)
		}
	}
	return size
}

func (s *Store) loadTable(hash, what string) (*table.Table, error) {
	return cache.Get(s.loaded, "table "+hash, func() (*table.Table, int64, error) {
		file, err := s.openFile(hash, what)
		if err != nil {
			return nil, 0, err
		}
		defer file.Close()
		t, err := table.Decode(bufio.NewReaderSize(file, 1<<16))
		if err != nil {
			return nil, 0, err
		}
		return t, tableSize(t), nil
	})
}

func tableSize(t *table.Table) int64 {
	const stringHeader = 16
	var size int64
	for _, c := range t.Columns {
		size += int64(8*len(c.Numbers) + 4*len(c.Codes))
		for _, level := range c.Levels {
			size += int64(stringHeader + len(level))
		}
	}
	return size
}

func (s *Store) stageTable(ctx context.Context, t *table.Table) (*File, error) {
	return s.Stage(func(w io.Writer) error { return table.Encode(ctxio.Writer(ctx, w), t) })
}
