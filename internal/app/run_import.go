package app

import (
	"cmp"
	"context"
	"encoding/json"
	"io"
	"strings"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/db"
)

// ImportRun stores a bundle as a finished run that has no data.
func (a *App) ImportRun(ctx context.Context, fileName string, from io.Reader) (*db.Run, error) {
	if err := MayCreate(ctx); err != nil {
		return nil, err
	}
	file, err := a.receive(from)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	bundle, err := analytics.OpenBundle(file, file.Size())
	if err != nil {
		return nil, err
	}
	if err := bundle.Verify(); err != nil {
		return nil, err
	}
	result, err := bundle.Result()
	if err != nil {
		return nil, err
	}
	spec, err := json.Marshal(bundle.Spec)
	if err != nil {
		return nil, err
	}
	description, err := db.CleanText("description", bundle.Description)
	if err != nil {
		return nil, err
	}
	run := db.Run{
		RunSummary: db.RunSummary{
			Name: cmp.Or(db.FitName(bundle.Name), db.FitName(strings.TrimSuffix(fileName, ".zip")), "Imported run"),
			Kind: bundle.Spec.Shared().Kind, OwnerID: db.UserFrom(ctx).ID,
		},
		Spec: spec, Description: description, Program: db.FitName(bundle.Version), HasModel: bundle.HasModel(), Threshold: bundle.Threshold,
	}
	return a.store.ImportRun(ctx, run, result, file)
}
