package jobs

import (
	"context"
	"encoding/json"
	"strings"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/db"
)

// ErrNoData is the answer to repeating a run that has no data here.
var ErrNoData = fault.New(fault.Conflict, "This run's data is not on this server: it was deleted, or the run was imported. Upload the data and start a new analysis.")

// Check finds what is wrong with a spec for a run's data, and estimates its cost. It refuses a
// run that would not fit in memory even alone.
func (q *Queue) Check(ctx context.Context, run *db.Run, spec analysis.Spec) (*analysis.Preflight, error) {
	in, notes, err := q.input(ctx, run)
	if err != nil {
		return nil, err
	}
	var found *analysis.Preflight
	err = task.Safely(func() (err error) {
		found, err = analytics.Check(ctx, spec, in)
		return err
	})
	if err != nil {
		return nil, err
	}
	if limit := q.config.Limits.Memory; found.Bytes > limit {
		return nil, fault.New(fault.TooLarge, "This run would need about %s MB of memory, and the limit is %s MB (--max-memory). Use fewer rows, columns or models.",
			report.Integer(int(found.Bytes>>20)), report.Integer(int(limit>>20)))
	}
	found.Seconds *= q.paces.of(paceKeys(run))
	found.Notes = append(notes, found.Notes...)
	return found, nil
}

// spoiledOutcome warns of an outcome that was among the columns that preprocessing worked on.
func spoiledOutcome(run *db.Run, roles db.Roles) []report.Note {
	var spec struct{ Formula string }
	_ = json.Unmarshal(run.Spec, &spec) // the spec has been parsed before
	left, _, _ := strings.Cut(spec.Formula, "~")
	for _, column := range roles.Transformed {
		if strings.Trim(left, " `") == column {
			return []report.Note{report.Notef("outcome_transformed", column,
				"%q went through the steps that made this dataset. It may have been rescaled or filled in, or have been used to fill the predictors, so the scores and predictions cannot be trusted. "+
					"Use the original dataset, and give it the same steps as preprocessing.", column).Warn()}
		}
	}
	return nil
}

// Limits gives what a run may ask for.
func (q *Queue) Limits() analysis.Limits { return q.config.Limits }

// Shaped makes again the table that a run's own shaping steps made.
func (q *Queue) Shaped(ctx context.Context, run *db.Run) (*table.Table, error) {
	spec, err := analytics.ParseSpec(run.Spec)
	if err != nil {
		return nil, err
	}
	in, _, err := q.input(ctx, run)
	if err != nil {
		return nil, err
	}
	shaped, err := analytics.Shape(ctx, spec.Shared().Shape, in)
	if err != nil {
		return nil, err
	}
	return shaped.Table, nil
}

// tables loads the other tables of a run's shaping steps.
func (q *Queue) tables(ctx context.Context, run *db.Run) (map[string]*table.Table, error) {
	tables := map[string]*table.Table{}
	for name, id := range run.Tables {
		version, err := q.store.Version(ctx, id)
		if fault.Is(err, fault.NotFound) {
			return nil, ErrNoData
		}
		if err == nil {
			tables[name], err = q.store.Table(version)
		}
		if err != nil {
			return nil, err
		}
	}
	return tables, nil
}

// input loads a run's tables, with notes on where they came from.
func (q *Queue) input(ctx context.Context, run *db.Run) (in analysis.Input, notes []report.Note, err error) {
	in.Limits = q.config.Limits
	if run.VersionID == 0 {
		return in, nil, ErrNoData
	}
	version, err := q.store.Version(ctx, run.VersionID)
	if err != nil {
		return in, nil, err
	}
	if in.Data, err = q.store.Table(version); err != nil {
		return in, nil, err
	}
	if run.GroupsVersionID != 0 {
		groups, err := q.store.Version(ctx, run.GroupsVersionID)
		if err != nil {
			return in, nil, err
		}
		if in.Groups, err = q.store.Table(groups); err != nil {
			return in, nil, err
		}
	}
	if in.Lineage, err = q.store.Lineage(ctx, version); err != nil {
		return in, nil, err
	}
	if in.Tables, err = q.tables(ctx, run); err != nil {
		return in, nil, err
	}
	dataset, err := q.store.Dataset(ctx, version.DatasetID)
	if err != nil {
		return in, nil, err
	}
	notes = []report.Note{}
	if version.Shape != nil && version.Shape.Misfit != "" {
		notes = append(notes, report.Notef("shape_misfit", "", "This version of the data did not go through the dataset's shaping steps. %s", version.Shape.Misfit).Warn())
	}
	notes = append(notes, spoiledOutcome(run, dataset.Roles)...)
	if dataset.Learned && !analytics.AbilitiesOf(run.Kind).Transforms {
		notes = append(notes, report.Notef("learned_from_all_rows", "",
			"This dataset was transformed by steps that learned from all its rows, including those held out here, so scores may look better than they will on new rows. "+
				"For a fair estimate, use the original dataset and give the same steps as preprocessing.").Warn())
	}
	return in, notes, nil
}
