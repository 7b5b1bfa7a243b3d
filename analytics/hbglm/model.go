package hbglm

import (
	"context"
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

const modelFile = "hbglm.json"

// stored is a saved two-level model. Its draws follow the order of a result's parameters.
type stored struct {
	response
	Group   table.Field  `json:"group"`
	Varying *bayes.Terms `json:"varying"`
	Upper   *bayes.Terms `json:"upper"`
	Listed  *listed      `json:"listed,omitempty"`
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
	index bayes.LabelIndex
	// limits and region bound a new group's coefficients.
	limits []limits
	region bayes.Region
}

func (s *study) model(ctx context.Context, draws *bayes.Draws, parameters []mcmc.Parameter) (analysis.Model, error) {
	r, err := s.response(ctx)
	if err != nil {
		return nil, err
	}
	saved := stored{
		response: r, Group: s.groupings[0].Fields[0], Varying: s.varying, Upper: s.upper, Listed: s.listedGroups(), Noises: s.Noises,
		Saved: bayes.NewSaved(draws.Thinned(modelDraws)[:s.Parameters()], parameters),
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
	if !s.valid() || s.Varying == nil || s.Upper == nil || s.Group.Type != table.Category || !s.Listed.valid(s.Upper.Design.Fields()) {
		return nil, learn.ErrDamaged
	}
	m := &model{stored: s, index: bayes.NewLabelIndex(s.Group.Levels), shape: sampler.Shape{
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
	noises := s.Noises == len(noiseNames(m.Family)) || m.Family == sampler.Gaussian && s.Noises == s.Groups
	return noises && s.Groups > 0 && s.Varying > 0 && len(m.Limits) == 2*s.Varying
}

// Info implements [analysis.Model]. Upper-level columns matter only to a new group.
func (m *model) Info() analysis.ModelInfo {
	return m.info(m.Varying.Design.Fields(), []table.Field{m.Group}, m.Upper.Design.Fields())
}
