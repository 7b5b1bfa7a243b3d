package prepare

import (
	"context"
	"encoding/json"
	"fmt"
	"io/fs"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/preprocess"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/table"
)

const (
	designFile = "design.json"
	stepsFile  = "steps.json"
)

// model takes new rows through the learned steps. It has no outcome: its answer is the prepared
// columns.
type model struct {
	design   *design.Design
	pipeline *preprocess.Pipeline
}

func (m *model) Info() analysis.ModelInfo { return analysis.ModelInfo{Fields: m.design.Fields()} }

func (m *model) Predict(ctx context.Context, rows *table.Table, _ analysis.PredictOptions) (*table.Table, error) {
	x, notes, err := m.design.Frame(ctx, rows)
	if err != nil {
		return nil, err
	}
	if x, err = m.pipeline.Apply(ctx, x); err != nil {
		return nil, err
	}
	out, names := &table.Table{}, design.Names{}
	if notes == nil {
		notes = make([]string, x.Rows)
	}
	note := table.NewLabels(names.Unique("note"), notes)
	note.Type = table.Text
	for _, f := range x.Features {
		f.Name = names.Unique(f.Name)
		out.Columns = append(out.Columns, columnOf(f))
	}
	out.Columns = append(out.Columns, note)
	return out, nil
}

func (m *model) Save() (analysis.Files, error) {
	files := analysis.Files{}
	for name, part := range map[string]json.Marshaler{designFile: m.design, stepsFile: m.pipeline} {
		var err error
		if files[name], err = part.MarshalJSON(); err != nil {
			return nil, fmt.Errorf("save %s: %w", name, err)
		}
	}
	return files, nil
}

func loadModel(files fs.FS) (analysis.Model, error) {
	m := &model{}
	saved, err := fs.ReadFile(files, designFile)
	if err != nil {
		return nil, learn.ErrDamaged
	}
	if m.design, err = design.Load(saved); err != nil {
		return nil, err
	}
	if saved, err = fs.ReadFile(files, stepsFile); err != nil {
		return nil, learn.ErrDamaged
	}
	if m.pipeline, err = preprocess.Load(saved, m.design.Width()); err != nil {
		return nil, err
	}
	return m, nil
}
