package app

import (
	"context"
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
)

// This file reads a dataset's file again, and carries its owner's choices over to another reading.

// Reread makes a dataset's next version, by reading its file with other options.
func (a *App) Reread(ctx context.Context, id int64, options table.ReadOptions) (*db.Dataset, error) {
	return a.reread(ctx, id, options, a.readContents)
}

// RereadKeepingTypes is [App.Reread] for options whose column types were chosen for an earlier reading.
// Those that no longer fit are dropped, with a warning.
func (a *App) RereadKeepingTypes(ctx context.Context, id int64, options table.ReadOptions) (*db.Dataset, error) {
	return a.reread(ctx, id, options, a.readKeepingTypes)
}

// Correction is one click on a dataset's page: a line to keep, or else a note whose remedy to take.
type Correction struct {
	VersionID            int64 // that the page showed
	KeepLine             int
	NoteCode, NoteColumn string
}

// Correct makes a dataset's next version, by reading its file with one option changed.
func (a *App) Correct(ctx context.Context, id int64, c Correction) (*db.Dataset, error) {
	d, err := a.ownDataset(ctx, id)
	if err != nil {
		return nil, err
	}
	if c.VersionID != d.Version.ID {
		return nil, fault.New(fault.Conflict, "The dataset has a newer version than the page showed. Open it again, and see whether this is still needed.")
	}
	profile, err := a.store.Profile(ctx, d.Version.ID)
	if err != nil {
		return nil, err
	}
	options := d.Version.Options
	note := slices.IndexFunc(profile.Notes, func(n report.Note) bool { return n.Remedy != nil && n.Code == c.NoteCode && n.Column == c.NoteColumn })
	switch {
	case c.KeepLine > 0:
		options.KeepRows = append(options.KeepRows, c.KeepLine)
		options.SkipRows = slices.DeleteFunc(options.SkipRows, func(line int) bool { return line == c.KeepLine })
	case note >= 0:
		if err := json.Unmarshal(profile.Notes[note].Remedy.Patch, &options); err != nil {
			return nil, err
		}
	default:
		return nil, fault.Invalidf("The dataset has no such note or row. Choose one from its page.")
	}
	return a.RereadKeepingTypes(ctx, id, options)
}

type contentsReader func(ctx context.Context, fileName string, file *db.File, options table.ReadOptions) (db.Contents, error)

func (a *App) reread(ctx context.Context, id int64, options table.ReadOptions, read contentsReader) (*db.Dataset, error) {
	d, err := a.ownDataset(ctx, id)
	if err != nil {
		return nil, err
	}
	profile, err := a.store.Profile(ctx, d.Version.ID)
	if err != nil {
		return nil, err
	}
	if err := a.deferOverrides(ctx, d, &options); err != nil {
		return nil, err
	}
	file, err := a.store.Original(&d.Version)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var contents db.Contents
	if profile.Format.Kind == "" {
		contents, err = a.retype(ctx, d, file, options)
	} else {
		contents, err = read(ctx, d.Version.FileName, file, options)
	}
	if err != nil {
		return nil, err
	}
	return a.addReading(ctx, d, contents)
}

// retype corrects a table that was made here and not read. Its file is only a copy in CSV, which holds
// neither types nor orders, so the types are set on the table as it was made.
func (a *App) retype(ctx context.Context, d *db.Dataset, file *db.File, options table.ReadOptions) (db.Contents, error) {
	if !reflect.DeepEqual(options, table.ReadOptions{Columns: options.Columns}) {
		return db.Contents{}, fault.Invalidf("This table was made here and not read from a file, so only the types and levels of its columns can be changed.")
	}
	versions, err := a.store.Versions(ctx, d.ID)
	if err != nil {
		return db.Contents{}, err
	}
	first := max(0, slices.IndexFunc(versions, func(v db.Version) bool { return len(v.Options.Columns) == 0 && v.Unshaped() == v.ID }))
	made, err := a.store.Table(&versions[first])
	if err != nil {
		return db.Contents{}, err
	}
	was, err := a.store.Profile(ctx, versions[first].ID)
	if err != nil {
		return db.Contents{}, err
	}
	t, notes, err := made.Apply(options.Columns)
	if err != nil {
		return db.Contents{}, err
	}
	profile, err := table.NewProfile(ctx, t, &table.Reading{Notes: append(was.Notes, notes...)})
	return db.Contents{FileName: d.Version.FileName, File: file, Options: options, Table: t, Profile: profile}, err
}

// readKeepingTypes drops the types of the columns that are gone, or that can no longer have them.
func (a *App) readKeepingTypes(ctx context.Context, fileName string, file *db.File, options table.ReadOptions) (db.Contents, error) {
	contents, err := a.readContents(ctx, fileName, file, options)
	if problem, ok := fault.As(err); !ok || problem.Field != "columns" {
		return contents, err
	}
	chosen := options.Columns
	options.Columns = nil
	if contents, err = a.readContents(ctx, fileName, file, options); err != nil {
		return contents, err
	}
	options.Columns = maps.Clone(chosen)
	maps.DeleteFunc(options.Columns, func(name string, override table.Override) bool {
		_, _, err := contents.Table.Apply(map[string]table.Override{name: override})
		return err != nil
	})
	if len(options.Columns) > 0 {
		if typed, err := a.readContents(ctx, fileName, file, options); err == nil {
			contents = typed
		}
	}
	var dropped []string
	for _, name := range slices.Sorted(maps.Keys(chosen)) {
		if _, kept := contents.Options.Columns[name]; !kept {
			dropped = append(dropped, strconv.Quote(name))
		}
	}
	contents.Profile.Notes = append(contents.Profile.Notes, report.Notef("types_reset", "",
		"The type or order that was chosen for %s does not fit this version, and was dropped.", report.List(dropped, 5)).Warn())
	return contents, nil
}

// readLike reads a newer file with the choices that were made for a dataset's last one. Those about
// its layout are given up, one kind after another, if they do not lead to the columns that it had.
func (a *App) readLike(ctx context.Context, d *db.Dataset, fileName string, file *db.File) (db.Contents, error) {
	was, err := a.store.Profile(ctx, d.Version.Unshaped())
	if err != nil {
		return db.Contents{}, err
	}
	chosen := d.Version.Options
	lost := ""
	if len(chosen.KeepRows)+len(chosen.SkipRows) > 0 { // another file has other lines
		chosen.KeepRows, chosen.SkipRows = nil, nil
		lost = "single rows"
	}
	if chosen.Encoding != "" {
		// It is still needed only if the new file is not Unicode, which the reader then notes.
		detected := chosen
		detected.Encoding, detected.Columns = "", nil
		contents, err := a.readContents(ctx, fileName, file, detected)
		if err == nil && !slices.ContainsFunc(contents.Profile.Notes, func(n report.Note) bool { return n.Code == "encoding" }) {
			chosen.Encoding = ""
		}
	}
	anySheet, anyLayout, neither := chosen, chosen, chosen
	anySheet.Sheet, neither.Sheet = "", ""
	anyLayout.Separator, anyLayout.HeaderRow = "", 0
	neither.Separator, neither.HeaderRow = "", 0
	var contents db.Contents
	var tried []table.ReadOptions
	for _, attempt := range []struct {
		options table.ReadOptions
		lost    string
	}{{chosen, ""}, {anyLayout, "the separator or header row"}, {anySheet, "the sheet"}, {neither, "the sheet, separator or header row"}} {
		if slices.ContainsFunc(tried, func(o table.ReadOptions) bool { return reflect.DeepEqual(o, attempt.options) }) {
			continue
		}
		tried = append(tried, attempt.options)
		contents, err = a.readKeepingTypes(ctx, fileName, file, attempt.options)
		if last := reflect.DeepEqual(attempt.options, neither); err == nil && (last || sharesColumns(was, contents.Table)) {
			if attempt.lost != "" {
				lost = strings.TrimPrefix(lost+" and "+attempt.lost, " and ")
			}
			break
		} else if err != nil && !fault.Is(err, fault.Invalid) {
			break
		}
	}
	if err == nil && lost != "" {
		contents.Profile.Notes = append(contents.Profile.Notes, report.Notef("choices_reset", "",
			"What was chosen for the last file about %s does not apply to this one, and was dropped.", lost).Warn())
	}
	return contents, err
}

// sharesColumns reports whether a table has at least half of the columns that an earlier one had.
func sharesColumns(was *table.Profile, t *table.Table) bool {
	names, shared := t.Names(), 0
	slices.Sort(names)
	for _, column := range was.Columns {
		if _, found := slices.BinarySearch(names, column.Name); found {
			shared++
		}
	}
	return 2*shared >= len(was.Columns)
}
