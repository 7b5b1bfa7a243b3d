package api

import (
	"context"

	"github.com/foldwise/foldwise/internal/runcompare"
)

type compareQuery struct {
	Runs       []int64 `query:"runs" required:"true" doc:"The ids of two or more finished runs, parted by commas. They are compared in rising order."`
	Metric     string  `query:"metric" doc:"What to rank by. By default the runs' own metric."`
	EveryModel bool    `query:"every_model" doc:"Enter all of each run's models, and not only the one that predicts."`
}

func (a *api) compare(ctx context.Context, in *compareQuery) (*runcompare.League, error) {
	c, err := a.app.Compare(ctx, in.Runs, runcompare.Options{Metric: in.Metric, EveryModel: in.EveryModel})
	if err != nil {
		return nil, err
	}
	return c.Compared, nil
}
