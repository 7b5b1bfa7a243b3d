package api

import (
	"context"
	"time"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/db"
)

// RunSummary is what a list says of a run. It is exported because huma skips embedded types that
// are not.
type RunSummary struct {
	ID          int64            `json:"id"`
	Status      db.Status        `json:"status" enum:"queued,running,done,failed,cancelled,interrupted"`
	Name        string           `json:"name"`
	Kind        string           `json:"kind"`
	Dataset     int64            `json:"dataset,omitempty" doc:"Absent if the run was imported, or its data was deleted."`
	DatasetName string           `json:"dataset_name,omitempty"`
	Version     int64            `json:"version,omitempty" doc:"The id of the dataset's version."`
	Owner       int64            `json:"owner,omitempty"`
	OwnerName   string           `json:"owner_name,omitempty"`
	Project     int64            `json:"project,omitempty"`
	Starred     bool             `json:"starred"`
	Tags        []string         `json:"tags"`
	Outcome     string           `json:"outcome,omitempty"`
	Rows        int              `json:"rows,omitempty"`
	Headline    *analysis.Figure `json:"headline,omitempty"`
	Seconds     float64          `json:"seconds,omitempty" doc:"How long it took."`
	CreatedAt   time.Time        `json:"created_at"`
}

type run struct {
	RunSummary
	Progress    float64              `json:"progress" doc:"The share of the work that is done, from 0 to 1."`
	Stage       string               `json:"stage,omitempty"`
	SecondsLeft float64              `json:"seconds_left,omitempty"`
	Standings   []analysis.Figure    `json:"standings,omitempty" doc:"What has finished so far, best first."`
	Timeline    []analysis.Milestone `json:"timeline,omitempty" doc:"How a search's least error has fallen."`
	Place       int                  `json:"place,omitempty" doc:"A queued run's place in the line, from 1."`
	Description string               `json:"description,omitempty"`
	Parent      int64                `json:"parent,omitempty" doc:"The run that it repeats, varies or continues."`
	DataHash    string               `json:"data_hash,omitempty"`
	Program     string               `json:"program_version"`
	Threshold   float64              `json:"threshold,omitempty"`
	HasModel    bool                 `json:"has_model"`
	HasTable    bool                 `json:"has_table"`
	Spec        specJSON             `json:"spec"`
	Result      *resultJSON          `json:"result,omitempty"`
	Error       string               `json:"error,omitempty"`
}

func summaryOf(r *db.RunSummary) RunSummary {
	out := RunSummary{
		ID: r.ID, Status: r.Status, Name: r.Name, Kind: r.Kind, Dataset: r.DatasetID, DatasetName: r.DatasetName, Version: r.VersionID,
		Owner: r.OwnerID, OwnerName: r.Owner, Project: r.ProjectID, Starred: r.Starred, Tags: r.Tags,
		Outcome: r.Outcome, Rows: r.Rows, Seconds: r.Seconds, CreatedAt: r.CreatedAt,
	}
	if r.Headline.Label != "" {
		out.Headline = &r.Headline
	}
	return out
}

// detailed finishes the answer of an action that gives a run.
func (a *api) detailed(ctx context.Context, r *db.Run, err error) (run, error) {
	if err != nil {
		return run{}, err
	}
	p := r.Progress
	out := run{
		RunSummary: summaryOf(&r.RunSummary),
		Progress:   p.Fraction, Stage: p.Stage, SecondsLeft: p.SecondsLeft, Standings: p.Standings, Timeline: p.Timeline, Place: p.Place,
		Description: r.Description, Parent: r.ParentID, DataHash: r.DataHash, Program: r.Program, Threshold: r.Threshold,
		HasModel: r.HasModel, HasTable: r.HasTable, Spec: specJSON{r.Spec}, Error: r.Error,
	}
	if r.Status == db.Done {
		out.Progress, out.Result = 1, &resultJSON{}
		out.Result.RawMessage, err = a.app.ResultJSON(ctx, r)
	}
	return out, err
}

func (a *api) getRun(ctx context.Context, in *byID) (run, error) {
	r, err := a.app.Run(ctx, in.ID)
	return a.detailed(ctx, r, err)
}

// thenRun makes a handler that acts on a run, and answers with the run as it then is.
func (a *api) thenRun(act func(context.Context, int64) error) func(context.Context, *byID) (run, error) {
	return func(ctx context.Context, in *byID) (run, error) {
		if err := act(ctx, in.ID); err != nil {
			return run{}, err
		}
		return a.getRun(ctx, in)
	}
}

func (a *api) changeRun(ctx context.Context, in *with[db.RunChange]) (run, error) {
	if err := a.app.ChangeRun(ctx, in.ID, in.Body); err != nil {
		return run{}, err
	}
	return a.getRun(ctx, &byID{in.ID})
}

type listRunsInput struct {
	Paging
	Search    string `query:"search" doc:"Words that must each be the run's number, or occur in its name, dataset, kind, question, outcome, predictors, tags, description or owner's name."`
	Kind      string `query:"kind"`
	Status    string `query:"status" enum:"queued,running,done,failed,cancelled,interrupted"`
	Tag       string `query:"tag"`
	Dataset   int64  `query:"dataset"`
	Project   int64  `query:"project"`
	Owner     int64  `query:"owner"`
	Starred   bool   `query:"starred"`
	Sort      string `query:"sort" enum:"created,name,kind,score,rows,seconds"`
	Ascending bool   `query:"ascending"`
}

func (a *api) listRuns(ctx context.Context, in *listRunsInput) (list[RunSummary], error) {
	page, err := in.page()
	if err != nil {
		return list[RunSummary]{}, err
	}
	found, err := a.app.Runs(ctx, db.RunQuery{
		Search: in.Search, Kind: in.Kind, Status: db.Status(in.Status), Tag: in.Tag, DatasetID: in.Dataset, ProjectID: in.Project,
		OwnerID: in.Owner, Starred: in.Starred, Sort: in.Sort, Ascending: in.Ascending, Page: page,
	})
	return converted(found, summaryOf), err
}

func (a *api) listTags(ctx context.Context, _ *struct{}) (list[string], error) {
	return whole(a.app.Tags(ctx))
}
