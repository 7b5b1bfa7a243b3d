package api

import (
	"context"

	"github.com/foldwise/foldwise/internal/samples"
)

type simulation struct {
	Sample string `json:"sample" doc:"The id of a simulated example, such as twoClassSim."`
	samples.Options
}

func (a *api) addSimulation(ctx context.Context, in *struct{ Body simulation }) (dataset, error) {
	d, err := a.app.AddSimulation(ctx, in.Body.Sample, in.Body.Options)
	return a.profiled(ctx, d, err)
}
