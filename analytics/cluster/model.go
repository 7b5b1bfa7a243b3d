package cluster

import (
	"context"
	"encoding/json"
	"io/fs"
	"strconv"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/table"
)

const (
	modelFile   = "cluster.json"
	modelFormat = 1
)

// model gives a new row the group whose centre is nearest. Its exported fields are what is stored.
type model struct {
	Format int             `json:"format"`
	Design json.RawMessage `json:"design"`
	Space  space           `json:"space"`
	// Centres holds the groups' coordinates, one after another.
	Centres codec.Floats `json:"centres"`

	design *design.Design
}

func groupLabel(group int) string { return "Group " + strconv.Itoa(group+1) }

func (m *model) centres() vec.Matrix {
	width := m.Space.width()
	return vec.View(m.Centres, len(m.Centres)/width, width)
}

// Info implements [analysis.Model].
func (m *model) Info() analysis.ModelInfo {
	return analysis.ModelInfo{Outcome: "group", Fields: m.design.Fields(), Answers: []analysis.Answer{
		{Column: "cluster", Label: "The nearest group"}, {Column: "distance", Label: "Distance from its centre"},
	}}
}

// assign works a block at a time, so that the coordinates of a large table are never all in memory.
func (m *model) assign(ctx context.Context, x *learn.Frame) (labels []int, distances []float64, err error) {
	const block = 1024
	rows, centres := stats.Sequence(x.Rows), m.centres()
	labels, distances = make([]int, x.Rows), make([]float64, x.Rows)
	for from := 0; from < x.Rows && ctx.Err() == nil; from += block {
		points := m.Space.points(x, rows[from:min(from+block, x.Rows)])
		for i := range points.Rows {
			labels[from+i], distances[from+i] = nearestCentre(centres, points.Row(i))
		}
	}
	return labels, distances, ctx.Err()
}

func (m *model) column(labels []int) *table.Column {
	c := &table.Column{Name: "cluster", Type: table.Category, Codes: make([]int32, len(labels))}
	for group := range m.centres().Rows {
		c.Levels = append(c.Levels, groupLabel(group))
	}
	for row, label := range labels {
		c.Codes[row] = int32(label)
	}
	return c
}

// Predict implements [analysis.Model].
func (m *model) Predict(ctx context.Context, rows *table.Table, _ analysis.PredictOptions) (*table.Table, error) {
	x, notes, err := m.design.Frame(ctx, rows)
	if err != nil {
		return nil, err
	}
	for j, feature := range x.Features {
		if m.Space[j].Shares != nil && len(feature.Levels) != len(m.Space[j].Shares) {
			return nil, learn.ErrDamaged
		}
	}
	labels, distances, err := m.assign(ctx, x)
	notes = append(notes, make([]string, x.Rows-len(notes))...)
	return &table.Table{Columns: []*table.Column{m.column(labels), table.NewNumbers("distance", distances), table.NewLabels("note", notes)}}, err
}

// Save implements [analysis.Model].
func (m *model) Save() (files analysis.Files, err error) {
	stored := *m
	if stored.Design, err = json.Marshal(m.design); err != nil {
		return nil, err
	}
	text, err := json.Marshal(stored)
	return analysis.Files{modelFile: text}, err
}

func loadModel(files fs.FS) (analysis.Model, error) {
	text, err := fs.ReadFile(files, modelFile)
	if err != nil {
		return nil, err
	}
	m := new(model)
	if json.Unmarshal(text, m) != nil || m.Format != modelFormat || len(m.Space) == 0 || len(m.Centres) == 0 || len(m.Centres)%m.Space.width() != 0 {
		return nil, learn.ErrDamaged
	}
	if m.design, err = design.Load(m.Design); err != nil {
		return nil, err
	}
	if m.design.Width() != len(m.Space) {
		return nil, learn.ErrDamaged
	}
	return m, nil
}
