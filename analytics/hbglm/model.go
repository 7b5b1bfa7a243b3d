package hbglm

import (
	"encoding/json"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/table"
)

const (
	modelFile   = "hbglm.json"
	modelFormat = 1
	modelDraws  = 1000
)

// stored is a saved model. Its draws follow the order of a result's parameters.
type stored struct {
	Format   int            `json:"format"`
	Seed     uint64         `json:"seed"`
	Family   sampler.Family `json:"family"`
	Outcome  string         `json:"outcome"`
	Positive string         `json:"positive,omitempty"`
	Group    table.Field    `json:"group"`
	Offset   *table.Field   `json:"offset,omitempty"`
	Trials   *table.Field   `json:"trials,omitempty"`

	Varying *bayes.Terms `json:"varying"`
	Fixed   *bayes.Terms `json:"fixed"`
	Upper   *bayes.Terms `json:"upper"`
	Noises  int          `json:"noises"`
	// Limits is the lower and the upper bound of each varying coefficient in a new group.
	Limits codec.Floats `json:"limits"`
	bayes.Saved
}

type model struct {
	stored
	shape sampler.Shape
	means sampler.Parts[float64]
	draws sampler.Parts[[]float64]
	count int // of draws
	index groupIndex
	// limits and region bound a new group's coefficients.
	limits []limits
	region bayes.Region
}

func (s *study) model(draws *bayes.Draws, parameters []mcmc.Parameter) (*model, error) {
	field := func(name string) *table.Field {
		if column, err := s.rows.Table.Column(name); name != "" && err == nil {
			return new(table.Describe(column))
		}
		return nil
	}
	saved := stored{
		Format: modelFormat, Seed: *s.spec.Seed, Family: s.family, Outcome: s.name, Positive: s.positive(),
		Group:  table.Field{Name: s.group, Type: table.Category, Levels: s.groups, Typical: s.groups[0]},
		Offset: field(s.spec.Offset), Trials: field(s.spec.Trials),
		Varying: s.varying, Fixed: s.fixed, Upper: s.upper, Noises: s.Noises,
		Saved: bayes.NewSaved(draws.Thinned(modelDraws), parameters),
	}
	for _, l := range s.bounds.anyGroup {
		saved.Limits = append(saved.Limits, l.lower, l.upper)
	}
	return saved.open()
}

// Save implements [analysis.Model].
func (m *model) Save() (analysis.Files, error) {
	data, err := json.Marshal(m.stored)
	return analysis.Files{modelFile: data}, err
}

func (s stored) open() (*model, error) {
	if s.Format != modelFormat || !s.Family.Known() || s.Varying == nil || s.Fixed == nil || s.Upper == nil || s.Group.Type != table.Category {
		return nil, learn.ErrDamaged
	}
	m := &model{stored: s, index: newGroupIndex(s.Group.Levels), shape: sampler.Shape{
		Groups: len(s.Group.Levels), Varying: len(s.Varying.Names), Fixed: len(s.Fixed.Names), Upper: len(s.Upper.Names), Noises: s.Noises,
	}}
	columns, ok := s.Columns(m.shape.Parameters())
	if !ok || !m.wellShaped() {
		return nil, learn.ErrDamaged
	}
	m.means, m.draws, m.count = sampler.Split(m.shape, s.Means), sampler.Split(m.shape, columns), len(columns[0])
	for k := range m.shape.Varying {
		m.limits = append(m.limits, limits{s.Limits[2*k], s.Limits[2*k+1]})
	}
	if slices.ContainsFunc(m.draws.Tau, func(tau []float64) bool { return slices.Min(tau) <= 0 }) ||
		slices.ContainsFunc(m.limits, func(l limits) bool { return !(l.lower < l.upper) }) {
		return nil, learn.ErrDamaged
	}
	m.region = region(m.limits, bayes.Scaling{}, 0)
	return m, nil
}

func (m *model) wellShaped() bool {
	s := m.shape
	noises := s.Noises == 0
	if m.Family == sampler.Gaussian {
		noises = s.Noises == 1 || s.Noises == s.Groups
	}
	numeric := func(f *table.Field) bool { return f == nil || f.Type == table.Number }
	return noises && s.Groups > 0 && s.Varying > 0 && numeric(m.Offset) && numeric(m.Trials) && len(m.Limits) == 2*s.Varying
}

// Info implements [analysis.Model]. Upper-level columns matter only to a new group.
func (m *model) Info() analysis.ModelInfo {
	info := analysis.ModelInfo{Outcome: m.Outcome, Positive: m.Positive, Types: []string{"response", "link", "ppp.mean", "ppp.dist"}}
	add := func(optional bool, fields ...table.Field) {
		for _, field := range fields {
			if slices.ContainsFunc(info.Fields, func(f table.Field) bool { return f.Name == field.Name }) {
				continue
			}
			if info.Fields = append(info.Fields, field); optional {
				info.Optional = append(info.Optional, field.Name)
			}
		}
	}
	add(false, slices.Concat(m.Varying.Design.Fields(), m.Fixed.Design.Fields())...)
	if m.Offset != nil {
		add(false, *m.Offset)
	}
	add(true, m.Group)
	if m.Trials != nil {
		add(true, *m.Trials)
	}
	add(true, m.Upper.Design.Fields()...)
	return info
}
