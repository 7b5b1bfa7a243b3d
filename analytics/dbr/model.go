package dbr

import (
	"context"
	"encoding/json"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/dbr/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/mixed"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/table"
)

const (
	modelFile   = "dbr.json"
	modelFormat = 1
	// modelDraws is enough for credible bands. An average needs only [bayes.AnswerDraws].
	modelDraws = 500
)

// stored is a saved model. Its draws follow the order of a result's parameters.
type stored struct {
	Format  int    `json:"format"`
	Seed    uint64 `json:"seed"`
	Outcome string `json:"outcome"`
	structure
	// Values lists those of each numeric predictor that has few.
	Values map[string][]float64 `json:"values"`
	bayes.Saved
}

type model struct {
	stored
	many, few *ensemble
}

func (s *study) model(draws *bayes.Draws, parameters []mcmc.Parameter) (*model, error) {
	saved := stored{
		Format: modelFormat, Seed: *s.spec.Seed, Outcome: s.outcome, structure: s.structure, Values: s.fewValues(),
		Saved: bayes.NewSaved(s.columns(draws, modelDraws), parameters),
	}
	saved.Groupings = nil
	for _, g := range s.Groupings {
		saved.Groupings = append(saved.Groupings, g.WithoutRows())
	}
	return saved.open()
}

// Save implements [analysis.Model].
func (m *model) Save() (analysis.Files, error) {
	data, err := json.Marshal(m.stored)
	return analysis.Files{modelFile: data}, err
}

func (s stored) open() (*model, error) {
	if s.Format != modelFormat || !s.valid() {
		return nil, learn.ErrDamaged
	}
	columns, ok := s.Columns(s.parameters())
	if !ok || !s.inRange(columns) {
		return nil, learn.ErrDamaged
	}
	return &model{
		stored: s,
		many:   newEnsemble(&s.structure, recentred(&s.structure, columns, s.Means, modelDraws)),
		few:    newEnsemble(&s.structure, recentred(&s.structure, columns, s.Means, bayes.AnswerDraws)),
	}, nil
}

func (s *structure) valid() bool {
	return s.Terms != nil && len(s.Terms.Names) > 0 && s.Scale.valid() && (s.Precision == nil || len(s.Precision.Names) > 1) &&
		(s.Cuts == 0 || s.Cuts > 0 && s.Cuts == len(s.Scale.Values)-3) && mixed.Valid(s.Groupings)
}

// inRange reports whether every draw, and the mean, makes a distribution.
func (s *stored) inRange(columns [][]float64) bool {
	draws, means := split(&s.structure, columns), split(&s.structure, s.Means)
	edges := sampler.Edges(s.Scale.Values, nil)
	for draw, logPhi := range draws.logPrecision {
		for k, cut := range draws.cuts {
			edges[k+1] = cut[draw]
		}
		if !slices.IsSorted(edges) || min(draws.buffers[0][draw], draws.buffers[1][draw]) <= 0 ||
			s.Precision == nil && max(math.Abs(logPhi), math.Abs(means.logPrecision)) > sampler.LogPrecisionLimit {
			return false
		}
	}
	return slices.Min(means.buffers) > 0
}

// fields lists the predictors: those of the mean, then any that only the precision has.
func (s *structure) fields() []table.Field {
	fields := slices.Clone(s.Terms.Design.Fields())
	if s.Precision != nil {
		fields = appendNew(fields, s.Precision.Design.Fields())
	}
	return fields
}

func appendNew(fields, more []table.Field) []table.Field {
	for _, field := range more {
		if !slices.ContainsFunc(fields, func(f table.Field) bool { return f.Name == field.Name }) {
			fields = append(fields, field)
		}
	}
	return fields
}

// read gives the predictors of new rows, without their groups, and notes where a mean stood in.
func (s *structure) read(ctx context.Context, rows *table.Table) (p predictors, notes []string, err error) {
	if p.x, notes, err = s.Terms.Columns(ctx, rows); err != nil || s.Precision == nil {
		return p, notes, err
	}
	w, more, err := s.Precision.Columns(ctx, rows)
	if err != nil {
		return p, nil, err
	}
	for row, note := range more {
		notes[row] = bayes.JoinNotes(notes[row], note)
	}
	p.w = w[1:]
	return p, notes, nil
}

// Info implements [analysis.Model]. New rows may lack their groups.
func (m *model) Info() analysis.ModelInfo {
	info := analysis.ModelInfo{Outcome: m.Outcome, Fields: m.fields(), Types: []string{"mean", "point", "prob", "sample"}}
	needed := len(info.Fields)
	for _, g := range m.Groupings {
		info.Fields = appendNew(info.Fields, g.Fields)
	}
	for _, field := range info.Fields[needed:] {
		info.Optional = append(info.Optional, field.Name)
	}
	return info
}
