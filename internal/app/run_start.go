package app

import (
	"cmp"
	"context"
	"encoding/json"
	"strings"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/shape"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/internal/jobs"
)

// RunRequest asks for an analysis.
type RunRequest struct {
	DatasetID int64
	VersionID int64 // 0 for the dataset's latest
	GroupsID  int64 // the dataset of upper-level columns, or 0
	ParentID  int64 // the run that this one varies, or 0
	// With has the dataset behind each table that the spec's shaping steps name. A run that varies another
	// inherits those that it leaves out.
	With map[string]int64
	Name string
	Spec json.RawMessage

	groupsVersionID int64
	continues       bool
	sameTables      bool // the inherited tables keep their versions
}

// Check says what is wrong with a request, what was noticed in its data, and what it would cost.
func (a *App) Check(ctx context.Context, request RunRequest) (*analysis.Preflight, error) {
	_, found, err := a.plan(ctx, request)
	return found, err
}

// StartRun checks a request and queues it. A spec without a seed gets the dataset's.
func (a *App) StartRun(ctx context.Context, request RunRequest) (*db.Run, error) {
	run, _, err := a.plan(ctx, request)
	if err != nil {
		return nil, err
	}
	return a.queue.Add(ctx, *run)
}

// RunSample answers a built-in example's question.
func (a *App) RunSample(ctx context.Context, id string) (*db.Run, error) {
	sample, err := findSample(ctx, id)
	if err != nil {
		return nil, err
	}
	d, err := a.AddSample(ctx, id)
	if err != nil {
		return nil, err
	}
	return a.StartRun(ctx, RunRequest{DatasetID: d.ID, Name: sample.Question, Spec: sample.Spec})
}

// Rerun repeats a run as a new one, on the data that it had or on the latest version of that.
func (a *App) Rerun(ctx context.Context, id int64, latestData bool) (*db.Run, error) {
	request, _, err := a.repeatOf(ctx, id)
	if err != nil {
		return nil, err
	}
	if latestData {
		request.VersionID, request.groupsVersionID = 0, 0
		request.sameTables = false
	}
	return a.StartRun(ctx, request)
}

// Continue starts a run that goes on from where a finished search stopped.
func (a *App) Continue(ctx context.Context, id int64) (*db.Run, error) {
	request, earlier, err := a.repeatOf(ctx, id)
	if err != nil {
		return nil, err
	}
	if err := earlier.MustBeDone(); err != nil {
		return nil, err
	}
	request.continues = true
	return a.StartRun(ctx, request)
}

func (a *App) repeatOf(ctx context.Context, id int64) (RunRequest, *db.Run, error) {
	if err := MayCreate(ctx); err != nil {
		return RunRequest{}, nil, err
	}
	run, err := a.store.Run(ctx, id)
	if err != nil {
		return RunRequest{}, nil, err
	}
	if run.VersionID == 0 {
		return RunRequest{}, nil, jobs.ErrNoData
	}
	request := RunRequest{DatasetID: run.DatasetID, VersionID: run.VersionID, ParentID: id, sameTables: true, Name: run.Name, Spec: SpecToRepeat(run)}
	if run.GroupsVersionID != 0 {
		groups, err := a.store.Version(ctx, run.GroupsVersionID)
		if err != nil {
			return RunRequest{}, nil, err
		}
		request.GroupsID, request.groupsVersionID = groups.DatasetID, groups.ID
	}
	return request, run, nil
}

// plan turns a request into a checked run.
func (a *App) plan(ctx context.Context, request RunRequest) (*db.Run, *analysis.Preflight, error) {
	if err := MayCreate(ctx); err != nil {
		return nil, nil, err
	}
	d, version, err := a.namedData(ctx, "dataset", request.DatasetID, request.VersionID)
	if err != nil {
		return nil, nil, err
	}
	spec, err := analytics.ParseSpecWithin(request.Spec, a.config.Limits.Nesting)
	if err != nil {
		return nil, nil, err
	}
	if _, err := a.store.Run(ctx, request.ParentID); fault.Is(err, fault.NotFound) {
		request.ParentID = 0 // it was deleted while its form was open, or is hidden from this user
	}
	spec, splitNotes, err := a.useSplit(ctx, spec, d.Roles, version.ID)
	if err != nil {
		return nil, nil, err
	}
	common := spec.Shared()
	common.Seed = cmp.Or(common.Seed, &d.Seed)
	run := &db.Run{
		RunSummary: db.RunSummary{
			Name: cmp.Or(db.FitName(request.Name), defaultName(spec, d.Name)), Kind: common.Kind,
			DatasetID: d.ID, DatasetName: d.Name, VersionID: version.ID, OwnerID: db.UserFrom(ctx).ID, ProjectID: d.ProjectID,
		},
		ParentID: request.ParentID, Continues: request.continues, DataHash: version.TableHash, Program: analytics.Version(),
	}
	if request.GroupsID != 0 {
		_, groups, err := a.namedData(ctx, "groups", request.GroupsID, request.groupsVersionID)
		if err != nil {
			return nil, nil, err
		}
		run.GroupsVersionID = groups.ID
	}
	if run.Tables, err = a.namedTables(ctx, request, common.Shape); err != nil {
		return nil, nil, err
	}
	if run.Spec, err = json.Marshal(spec); err != nil {
		return nil, nil, err
	}
	found, err := a.queue.Check(ctx, run, spec)
	if err != nil {
		return nil, nil, err
	}
	run.EstimatedBytes, run.EstimatedSeconds = found.Bytes, found.Seconds
	found.Notes = append(splitNotes, found.Notes...)
	return run, found, nil
}

// namedTables gives the version behind each table that some steps name. One that cannot be found is left
// for the check to refuse.
func (a *App) namedTables(ctx context.Context, request RunRequest, steps []shape.Step) (map[string]int64, error) {
	tables := map[string]int64{}
	for _, step := range steps {
		datasetID, versionID := request.With[step.Table], int64(0)
		if step.Table != "" && datasetID == 0 && request.ParentID != 0 {
			parent, err := a.store.Run(ctx, request.ParentID)
			if err != nil {
				return nil, err
			}
			if earlier, err := a.store.Version(ctx, parent.Tables[step.Table]); err == nil {
				if datasetID = earlier.DatasetID; request.sameTables {
					versionID = earlier.ID
				}
			} else if !fault.Is(err, fault.NotFound) {
				return nil, err
			}
		}
		if step.Table == "" || datasetID == 0 {
			continue
		}
		_, version, err := a.namedData(ctx, "with", datasetID, versionID)
		if err != nil {
			return nil, err
		}
		tables[step.Table] = version.ID
	}
	return tables, nil
}

func (a *App) namedData(ctx context.Context, field string, datasetID, versionID int64) (*db.Dataset, *db.Version, error) {
	d, err := a.store.Dataset(ctx, datasetID)
	if err != nil {
		return nil, nil, fault.InField(field, err)
	}
	version, err := a.VersionOf(ctx, d, versionID)
	return d, version, fault.InField("version", err)
}

// defaultName is the spec's title, or else its outcome, or else its question, with the dataset.
func defaultName(spec analysis.Spec, dataset string) string {
	if titled, ok := spec.(analysis.Titled); ok && titled.Title() != "" {
		return db.FitName(titled.Title() + " in " + dataset)
	}
	common := spec.Shared()
	left, _, _ := strings.Cut(common.Formula, "~")
	if left = strings.TrimSpace(strings.ReplaceAll(left, "`", "")); left != "" {
		return db.FitName(analysis.InTitle(left) + " in " + dataset)
	}
	subject := common.Kind
	for _, kind := range analytics.Kinds() {
		if kind.Name == common.Kind {
			subject = strings.TrimSuffix(kind.Question, "?")
		}
	}
	return db.FitName(subject + ": " + dataset)
}
