package hbglm

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/mixed"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

const mixedFile = "mixed.json"

// storedMixed is a saved model with any number of groupings. Its draws follow the order of a result's parameters.
type storedMixed struct {
	response
	Groupings []*mixed.Grouping `json:"groupings"`
	bayes.Saved
}

type mixedModel struct {
	storedMixed
	alpha  [][]float64
	noise  []float64 // nil for a family without
	groups []mixed.Parts[[]float64]
	means  []mixed.Parts[float64]
}

func (s mixedStudy) model(ctx context.Context, draws *bayes.Draws, parameters []mcmc.Parameter) (analysis.Model, error) {
	r, err := s.response(ctx)
	if err != nil {
		return nil, err
	}
	saved := storedMixed{response: r, Saved: bayes.NewSaved(draws.Thinned(modelDraws), parameters)}
	for _, g := range s.groupings {
		saved.Groupings = append(saved.Groupings, g.WithoutRows())
	}
	return saved.open()
}

func (s storedMixed) open() (*mixedModel, error) {
	if !s.valid() || len(s.Fixed.Names) == 0 || len(s.Groupings) == 0 || !mixed.Valid(s.Groupings) {
		return nil, learn.ErrDamaged
	}
	shared := len(s.Fixed.Names)
	first := shared + len(noiseNames(s.Family))
	columns, ok := s.Columns(first + mixed.Count(s.Groupings))
	if !ok || first > shared && slices.Min(columns[shared]) <= 0 {
		return nil, learn.ErrDamaged
	}
	m := &mixedModel{storedMixed: s, alpha: columns[:shared], groups: mixed.Split(s.Groupings, columns[first:]), means: mixed.Split(s.Groupings, s.Means[first:])}
	if first > shared {
		m.noise = columns[shared]
	}
	return m, nil
}

// Save implements [analysis.Model].
func (m *mixedModel) Save() (analysis.Files, error) {
	data, err := json.Marshal(m.storedMixed)
	return analysis.Files{mixedFile: data}, err
}

// Info implements [analysis.Model].
func (m *mixedModel) Info() analysis.ModelInfo {
	var groups []table.Field
	for _, g := range m.Groupings {
		groups = append(groups, g.Fields...)
	}
	return m.info(nil, groups, nil)
}

// Predict implements [analysis.Model]. A binomial outcome is given as a share of its trials.
func (m *mixedModel) Predict(ctx context.Context, rows *table.Table, options analysis.PredictOptions) (*table.Table, error) {
	count := len(m.alpha[0])
	p, err := m.newPrediction(ctx, rows, options, count)
	if err != nil {
		return nil, err
	}
	effects, err := mixed.NewEffects(ctx, m.Groupings, m.groups, rows, m.Seed)
	if err != nil {
		return nil, err
	}
	err = task.For(ctx, rows.Rows(), func(_, row int) error {
		draws := make([]float64, count)
		linearPredictor(draws, p.offset[row], row, p.f, m.alpha)
		effects.Add(draws, row)
		p.note(row, effects.Notes[row])
		p.answerRow(row, p.offset[row]+bayes.Dot(rowOf(p.f, row), m.Means)+effects.Mean(m.means, row), draws, m.noise)
		return nil
	})
	return p.answer.Table(), err
}
