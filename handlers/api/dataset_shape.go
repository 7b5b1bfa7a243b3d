package api

import (
	"context"
	"encoding/json"

	"github.com/foldwise/foldwise/analytics/fault"
	shaping "github.com/foldwise/foldwise/analytics/shape"
	"github.com/foldwise/foldwise/db"
)

// shapeRequest leaves its steps for package shape to read, whose messages are better than the router's.
type shapeRequest struct {
	Steps []json.RawMessage `json:"steps" doc:"The shaping steps, as in a spec's shape. They replace any that the dataset has."`
	With  map[string]int64  `json:"with,omitempty" doc:"The id of the dataset behind each table that the steps name."`
}

func (r shapeRequest) steps() (db.Steps, error) {
	steps := db.Steps{Steps: make([]shaping.Step, len(r.Steps)), With: r.With}
	for i, raw := range r.Steps {
		if err := json.Unmarshal(raw, &steps.Steps[i]); err != nil {
			return steps, fault.Fieldf("steps", "Shaping step %d: %v", i+1, err)
		}
	}
	return steps, nil
}

type shapeInput struct {
	ID   int64 `path:"id"`
	Copy bool  `query:"copy" doc:"Make a new dataset, and leave this one as it is."`
	Body shapeRequest
}

func (a *api) shapeDataset(ctx context.Context, in *shapeInput) (dataset, error) {
	steps, err := in.Body.steps()
	if err != nil {
		return dataset{}, err
	}
	save := a.app.ShapeDataset
	if in.Copy {
		save = a.app.ShapeAsNew
	}
	d, err := save(ctx, in.ID, steps)
	return a.profiled(ctx, d, err)
}
