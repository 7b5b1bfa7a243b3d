package api

import (
	"context"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/internal/app"
)

type runRequest struct {
	Dataset int64            `json:"dataset"`
	Version int64            `json:"version,omitempty" doc:"The id of one of the dataset's versions. By default the latest."`
	Groups  int64            `json:"groups,omitempty" doc:"The dataset that holds an hbglm model's upper-level columns."`
	With    map[string]int64 `json:"with,omitempty" doc:"The id of the dataset behind each table that the spec's shaping steps name."`
	Name    string           `json:"name,omitempty"`
	Spec    specJSON         `json:"spec"`
}

type runInput struct{ Body runRequest }

func (in *runInput) request() app.RunRequest {
	b := in.Body
	return app.RunRequest{DatasetID: b.Dataset, VersionID: b.Version, GroupsID: b.Groups, With: b.With, Name: b.Name, Spec: b.Spec.RawMessage}
}

func (a *api) startRun(ctx context.Context, in *runInput) (run, error) {
	r, err := a.app.StartRun(ctx, in.request())
	return a.detailed(ctx, r, err)
}

func (a *api) checkRun(ctx context.Context, in *runInput) (*analysis.Preflight, error) {
	return a.app.Check(ctx, in.request())
}

type rerunInput struct {
	ID     int64 `path:"id"`
	Latest bool  `query:"latest" doc:"Use the latest version of the data, and not the one that the run had."`
}

func (a *api) rerun(ctx context.Context, in *rerunInput) (run, error) {
	r, err := a.app.Rerun(ctx, in.ID, in.Latest)
	return a.detailed(ctx, r, err)
}

func (a *api) continueRun(ctx context.Context, in *byID) (run, error) {
	r, err := a.app.Continue(ctx, in.ID)
	return a.detailed(ctx, r, err)
}
