package app

import (
	"context"
	"maps"
	"slices"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/shape"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
)

// A preview of a large table shapes only its first rows, within these bounds.
const (
	previewRows  = 50_000
	previewCells = 2_000_000
)

// ShapePreview is what some steps make of a dataset's file.
type ShapePreview struct {
	// Table is the result of the steps that Applied lists.
	Table   *table.Table
	Applied []shape.Applied
	// Failure is set if a step failed, or left no rows. Its field names the step.
	Failure *fault.Error
	// Rows is how many of the file's Total rows went through the steps.
	Rows, Total int
}

// PreviewShape tries steps on a version's file as it was read, and saves nothing. Unless whole is set, a large
// table is cut to its first rows.
func (a *App) PreviewShape(ctx context.Context, version *db.Version, steps db.Steps, whole bool) (*ShapePreview, error) {
	if err := MayCreate(ctx); err != nil {
		return nil, err
	}
	data, err := a.Table(ctx, version.Unshaped())
	if err != nil {
		return nil, err
	}
	in, err := a.shapeInput(ctx, data, steps)
	if err != nil {
		return nil, err
	}
	if !whole {
		in.Data = head(data)
		for name, other := range in.Tables { // a join needs all of its other table, and an append does not
			if !slices.ContainsFunc(steps.Steps, func(s shape.Step) bool { return s.Table == name && s.Kind == shape.Join }) && in.Data != data {
				in.Tables[name] = head(other)
			}
		}
	}
	shaped, err := analytics.Shape(ctx, steps.Steps, in)
	failure, forUser := fault.As(err)
	if err != nil && !forUser {
		return nil, err
	}
	// The first rows may lack what a filter looks for, or a value that a later step needs as a column.
	dataDependent := func(s shape.Step) bool { return s.Kind == shape.Wider || s.Kind == shape.Split }
	if err != nil && in.Data != data && (shaped.Table.Rows() == 0 || slices.ContainsFunc(steps.Steps[:len(shaped.Applied)], dataDependent)) {
		return a.PreviewShape(ctx, version, steps, true)
	}
	return &ShapePreview{Table: shaped.Table, Applied: shaped.Applied, Failure: failure, Rows: in.Data.Rows(), Total: data.Rows()}, nil
}

// head gives a table's first rows, which share its memory, or the table itself if it is small.
func head(t *table.Table) *table.Table {
	rows := min(previewRows, max(100, previewCells/len(t.Columns)))
	if t.Rows() <= rows {
		return t
	}
	out := &table.Table{}
	for _, whole := range t.Columns {
		c := *whole
		if c.Labelled() {
			c.Codes = c.Codes[:rows]
		} else {
			c.Numbers = c.Numbers[:rows]
		}
		if len(c.Levels) > rows { // steps work on every level, so drop those of the other rows
			labels := make([]string, rows)
			for row := range labels {
				labels[row] = c.Label(row)
			}
			fewer := table.NewLabels(c.Name, labels)
			c.Codes, c.Levels = fewer.Codes, fewer.Levels
		}
		out.Columns = append(out.Columns, &c)
	}
	return out
}

// used leaves out the tables that no step reads.
func used(steps db.Steps) db.Steps {
	steps.With = maps.Clone(steps.With)
	maps.DeleteFunc(steps.With, func(name string, _ int64) bool {
		return !slices.ContainsFunc(steps.Steps, func(s shape.Step) bool { return s.Table == name })
	})
	return steps
}

// shapeInput loads the other tables. One that the user cannot see is left out, so that the step which reads
// it is the one to fail.
func (a *App) shapeInput(ctx context.Context, data *table.Table, steps db.Steps) (analysis.Input, error) {
	in := analysis.Input{Data: data, Tables: map[string]*table.Table{}, Limits: a.queue.Limits()}
	for name, id := range used(steps).With {
		other, err := a.Dataset(ctx, id)
		if fault.Is(err, fault.NotFound) {
			continue
		}
		if err == nil {
			in.Tables[name], err = a.store.Table(&other.Version)
		}
		if err != nil {
			return in, err
		}
	}
	return in, nil
}

// ShapeDataset makes a dataset's next version, by taking its file as it was read through the steps. They
// replace any earlier ones, so no steps at all bring back the file's own table.
func (a *App) ShapeDataset(ctx context.Context, id int64, steps db.Steps) (*db.Dataset, error) {
	d, err := a.ownDataset(ctx, id)
	if err != nil {
		return nil, err
	}
	base, shaped, err := a.shapeVersion(ctx, &d.Version, steps)
	if err != nil {
		return nil, err
	}
	defer base.File.Close()
	return a.store.AddVersion(ctx, id, shaped)
}

// ShapeAsNew is [App.ShapeDataset] on a copy of the dataset, which needs no right to change the original.
func (a *App) ShapeAsNew(ctx context.Context, id int64, steps db.Steps) (*db.Dataset, error) {
	if err := MayCreate(ctx); err != nil {
		return nil, err
	}
	d, err := a.Dataset(ctx, id)
	if err != nil {
		return nil, err
	}
	base, shaped, err := a.shapeVersion(ctx, &d.Version, steps)
	if err != nil {
		return nil, err
	}
	defer base.File.Close()
	return a.store.AddDataset(ctx, db.Dataset{
		Name: db.FitName(d.Name + " (shaped)"), OwnerID: db.UserFrom(ctx).ID, ProjectID: d.ProjectID, Seed: d.Seed, Learned: d.Learned, Roles: d.Roles,
		SourceDatasetID: d.ID, AlsoFrom: slices.Collect(maps.Values(used(steps).With)),
	}, base, shaped)
}

// shapeVersion gives a version's file as it was read, and the same after the steps. The caller closes the file.
func (a *App) shapeVersion(ctx context.Context, version *db.Version, steps db.Steps) (base, shaped db.Contents, err error) {
	base = db.Contents{FileName: version.FileName, Options: version.Options}
	if base.Table, err = a.Table(ctx, version.Unshaped()); err != nil {
		return base, shaped, err
	}
	if base.Profile, err = a.Profile(ctx, version.Unshaped()); err != nil {
		return base, shaped, err
	}
	base.Profile.Notes = slices.DeleteFunc(base.Profile.Notes, func(n report.Note) bool { return n.Code == misfitNote })
	shaping := db.Shaping{Steps: steps, Base: version.Unshaped()}
	if version.Shape != nil {
		shaping.Columns = version.Shape.Columns
	}
	if shaped, err = a.shapeContents(ctx, base, shaping); err != nil {
		return base, shaped, err
	}
	base.File, err = a.store.Original(version)
	shaped.File = base.File
	return base, shaped, err
}

func (a *App) shapeContents(ctx context.Context, base db.Contents, shaping db.Shaping) (db.Contents, error) {
	if shaping.Steps = used(shaping.Steps); len(shaping.Steps.Steps) == 0 {
		return base, nil
	}
	in, err := a.shapeInput(ctx, base.Table, shaping.Steps)
	if err != nil {
		return base, err
	}
	shaped, err := analytics.Shape(ctx, shaping.Steps.Steps, in)
	if err != nil {
		return base, err
	}
	out, names := base, shaped.Table.Names()
	shaping.Applied, shaping.Misfit, shaping.Columns = shaped.Applied, "", maps.Clone(shaping.Columns)
	maps.DeleteFunc(shaping.Columns, func(name string, _ table.Override) bool { return !slices.Contains(names, name) })
	reading := &table.Reading{Format: base.Profile.Format, LeftOut: base.Profile.LeftOut, RowsLeftOut: base.Profile.RowsLeftOut, Descriptions: map[string]string{}}
	if out.Table, reading.Notes, err = shaped.Table.Apply(shaping.Columns); err != nil {
		return base, err
	}
	reading.Notes = slices.Concat(base.Profile.Notes, reading.Notes)
	for _, column := range base.Profile.Columns {
		reading.Descriptions[column.Name] = column.Description
	}
	if out.Profile, err = table.NewProfile(ctx, out.Table, reading); err != nil {
		return base, err
	}
	out.Shape = &shaping
	out.Lineage, err = shaped.Lineage()
	return out, err
}

// misfitNote is the code of the warning on a version whose file no longer fits its dataset's steps.
const misfitNote = "shape_misfit"

// addReading stores a file that was newly read, and then takes it through the dataset's steps as a further
// version. If they no longer fit, it stays as it was read, with a warning that names the step.
func (a *App) addReading(ctx context.Context, d *db.Dataset, read db.Contents) (*db.Dataset, error) {
	if d.Version.Shape == nil {
		return a.store.AddVersion(ctx, d.ID, read)
	}
	shaping := *d.Version.Shape
	shaped, err := a.shapeContents(ctx, read, shaping)
	if err == nil {
		err = a.store.CheckSources(ctx, d.ID, shaping.Steps)
	}
	if misfit, forUser := fault.As(err); forUser {
		read.Shape = &db.Shaping{Steps: shaping.Steps, Columns: shaping.Columns, Misfit: misfit.Message}
		read.Profile.Notes = append(read.Profile.Notes, report.Notef(misfitNote, "",
			"The shaping steps no longer fit, so this version is the file as it was read. %s", misfit.Message).Warn())
		return a.store.AddVersion(ctx, d.ID, read)
	} else if err != nil {
		return nil, err
	}
	return a.store.AddShapedVersions(ctx, d.ID, read, shaped)
}

// deferOverrides moves the types of columns that a dataset's steps make or change from the options for
// reading its file to d's steps, after which they can be applied.
func (a *App) deferOverrides(ctx context.Context, d *db.Dataset, options *table.ReadOptions) error {
	shaping := d.Version.Shape
	if shaping == nil {
		return nil
	}
	base, err := a.Profile(ctx, d.Version.Unshaped())
	if err != nil {
		return err
	}
	late := map[string]table.Override{}
	maps.Copy(late, shaping.Columns)
	options.Columns = maps.Clone(options.Columns)
	for name, override := range options.Columns {
		raw := slices.ContainsFunc(base.Columns, func(c table.ColumnProfile) bool { return c.Name == name })
		changed := slices.ContainsFunc(shaping.Steps.Steps, func(s shape.Step) bool {
			return s.Column == name || (s.Kind == shape.Missing || s.Kind == shape.Scale) && slices.Contains(s.Columns, name)
		})
		_, chosenBefore := d.Version.Options.Columns[name]
		if !raw || changed && !chosenBefore {
			late[name] = override
			delete(options.Columns, name)
		}
	}
	shaping.Columns = late
	return nil
}
