package dbr

import (
	"encoding/json"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/dbr/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/mcmc"
)

const (
	modelFile   = "dbr.json"
	modelFormat = 1
	// modelDraws is enough for credible bands. An average needs only [bayes.AnswerDraws].
	modelDraws = 500
)

// stored is a saved model. Its draws are of β, log φ, and the left and right buffers.
type stored struct {
	Format  int          `json:"format"`
	Seed    uint64       `json:"seed"`
	Outcome string       `json:"outcome"`
	Scale   ratingScale  `json:"scale"`
	Terms   *bayes.Terms `json:"terms"`
	// Values lists those of each numeric predictor that has few.
	Values map[string][]float64 `json:"values"`
	bayes.Saved
}

type model struct {
	stored
	many, few *ensemble
}

func (s *study) model(draws *bayes.Draws, parameters []mcmc.Parameter) (*model, error) {
	return stored{
		Format: modelFormat, Seed: *s.spec.Seed, Outcome: s.outcome, Scale: s.scale, Terms: s.terms, Values: s.fewValues(),
		Saved: bayes.NewSaved(s.columns(draws, modelDraws), parameters),
	}.open()
}

// Save implements [analysis.Model].
func (m *model) Save() (analysis.Files, error) {
	data, err := json.Marshal(m.stored)
	return analysis.Files{modelFile: data}, err
}

func (s stored) open() (*model, error) {
	if s.Format != modelFormat || s.Terms == nil || len(s.Terms.Names) == 0 || !s.Scale.valid() {
		return nil, learn.ErrDamaged
	}
	terms := len(s.Terms.Names)
	columns, ok := s.Columns(terms + 3)
	if !ok {
		return nil, learn.ErrDamaged
	}
	least := func(p int) float64 { return min(s.Means[p], slices.Min(columns[p])) }
	if max(-least(terms), s.Means[terms], slices.Max(columns[terms])) > sampler.LogPrecisionLimit || min(least(terms+1), least(terms+2)) <= 0 {
		return nil, learn.ErrDamaged
	}
	return &model{
		stored: s,
		many:   newEnsemble(s.Scale.Values, recentred(columns, s.Means, modelDraws)),
		few:    newEnsemble(s.Scale.Values, recentred(columns, s.Means, bayes.AnswerDraws)),
	}, nil
}

// Info implements [analysis.Model].
func (m *model) Info() analysis.ModelInfo {
	return analysis.ModelInfo{Outcome: m.Outcome, Fields: m.Terms.Design.Fields(), Types: []string{"mean", "point", "prob", "sample"}}
}
