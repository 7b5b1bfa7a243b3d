package api

import (
	"context"
	"net/http"
)

type bySample struct {
	ID     int64 `path:"id"`
	Sample int   `query:"sample" doc:"The number of a sample, from 1. By default 0, the match itself."`
}

func (a *api) matchedRows(w http.ResponseWriter, r *http.Request) error {
	return a.site.SendMatched(w, r, pathID(r))
}

func (a *api) keepMatched(ctx context.Context, in *bySample) (dataset, error) {
	d, err := a.app.KeepMatched(ctx, in.ID, in.Sample)
	return a.profiled(ctx, d, err)
}
