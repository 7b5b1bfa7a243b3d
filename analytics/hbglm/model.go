package hbglm

import (
	"encoding/json"
	"io/fs"
	"slices"
	"strconv"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/hbglm/internal/family"
	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/markov"
	"github.com/foldwise/foldwise/analytics/internal/modelframe"
	"github.com/foldwise/foldwise/analytics/internal/move"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

const (
	modelFile   = "hbglm.json"
	modelFormat = 1
	modelDraws  = 1000
)

// stored is a saved model. Means and Draws follow the order of a result's parameters.
type stored struct {
	Format   int           `json:"format"`
	Seed     uint64        `json:"seed"`
	Family   family.Family `json:"family"`
	Outcome  string        `json:"outcome"`
	Positive string        `json:"positive,omitempty"`
	Group    table.Field   `json:"group"`
	Offset   *table.Field  `json:"offset,omitempty"`
	Trials   *table.Field  `json:"trials,omitempty"`

	Varying *modelframe.Terms `json:"varying"`
	Fixed   *modelframe.Terms `json:"fixed"`
	Upper   *modelframe.Terms `json:"upper"`
	Noises  int               `json:"noises"`
	// Limits is the lower and the upper bound of each varying coefficient in a new group.
	Limits codec.Floats   `json:"limits"`
	Means  codec.Floats   `json:"means"`
	Draws  []codec.Floats `json:"draws"`
}

type model struct {
	stored
	shape  sampler.Shape
	means  sampler.Parts[float64]
	draws  sampler.Parts[[]float64]
	count  int // of draws
	index  groupIndex
	region move.Region
	// precisions is the factor of Σ⁻¹ in each draw.
	precisions []move.Factor
}

func (s *study) model(draws *markov.Draws, parameters []mcmc.Parameter) (*model, error) {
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
	}
	for _, l := range s.bounds.anyGroup {
		saved.Limits = append(saved.Limits, l.lower, l.upper)
	}
	for p, column := range draws.Thinned(modelDraws) {
		saved.Means, saved.Draws = append(saved.Means, float64(parameters[p].Mean)), append(saved.Draws, column)
	}
	return saved.open()
}

// Save implements [analysis.Model].
func (m *model) Save() (analysis.Files, error) {
	data, err := json.Marshal(m.stored)
	return analysis.Files{modelFile: data}, err
}

func loadModel(files fs.FS) (analysis.Model, error) {
	var saved stored
	if data, err := fs.ReadFile(files, modelFile); err != nil || json.Unmarshal(data, &saved) != nil {
		return nil, learn.ErrDamaged
	}
	m, err := saved.open()
	if err != nil {
		return nil, err
	}
	return m, nil
}

func (s stored) open() (*model, error) {
	if s.Format != modelFormat || !s.Family.Known() || s.Varying == nil || s.Fixed == nil || s.Upper == nil || s.Group.Type != table.Category {
		return nil, learn.ErrDamaged
	}
	m := &model{stored: s, index: newGroupIndex(s.Group.Levels), shape: sampler.Shape{
		Groups: len(s.Group.Levels), Varying: len(s.Varying.Names), Fixed: len(s.Fixed.Names), Upper: len(s.Upper.Names), Noises: s.Noises,
	}}
	if !m.wellShaped() {
		return nil, learn.ErrDamaged
	}
	columns := make([][]float64, len(s.Draws))
	for p, column := range s.Draws {
		if columns[p] = column; len(column) != len(s.Draws[0]) || slices.ContainsFunc(column, undefined) {
			return nil, learn.ErrDamaged
		}
	}
	m.means, m.draws, m.count = sampler.Split(m.shape, s.Means), sampler.Split(m.shape, columns), len(columns[0])
	if slices.ContainsFunc(m.draws.Tau, func(tau []float64) bool { return slices.Min(tau) <= 0 }) || !m.openUpperLevel() {
		return nil, learn.ErrDamaged
	}
	return m, nil
}

func undefined(x float64) bool { return !report.Num(x).Defined() }

func (m *model) wellShaped() bool {
	s := m.shape
	noises := s.Noises == 0
	if m.Family == family.Gaussian {
		noises = s.Noises == 1 || s.Noises == s.Groups
	}
	numeric := func(f *table.Field) bool { return f == nil || f.Type == table.Number }
	return noises && s.Groups > 0 && s.Varying > 0 && numeric(m.Offset) && numeric(m.Trials) && len(m.Limits) == 2*s.Varying &&
		len(m.Means) == s.Parameters() && len(m.Draws) == len(m.Means) && len(m.Draws[0]) > 1 && !slices.ContainsFunc(m.Means, undefined)
}

func (m *model) limits(k int) limits { return limits{m.Limits[2*k], m.Limits[2*k+1]} }

func (m *model) openUpperLevel() bool {
	size := m.shape.Varying
	all := make([]limits, size)
	for k := range all {
		if all[k] = m.limits(k); !(all[k].lower < all[k].upper) {
			return false
		}
	}
	m.region = region(all, modelframe.Scaling{}, 0)
	for s := 0; s < m.count && m.shape.Upper > 0; s++ {
		precision, ok := invert(rowOf(m.draws.Sigma, s), size)
		if !ok {
			return false
		}
		m.precisions = append(m.precisions, precision)
	}
	return true
}

// invert factorises the inverse of a covariance. A predictor far from zero can leave intercept and
// slope correlated beyond what rounding allows, so it adds to the diagonal if it must.
func invert(covariance []float64, size int) (move.Factor, bool) {
	root, precision := move.NewFactor(size), move.NewFactor(size)
	for _, ridge := range []float64{0, 1e-14, 1e-12, 1e-10} {
		copy(root.Values, covariance)
		for k := range size {
			root.Values[k*size+k] *= 1 + ridge
		}
		if root.Factorise() {
			if root.Inverse(precision.Values); precision.Factorise() {
				return precision, true
			}
		}
	}
	return precision, false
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

// groupIndex finds groups by label, or as the same number written otherwise.
type groupIndex map[string]int

func newGroupIndex(groups []string) groupIndex {
	index := make(groupIndex, len(groups))
	for j, group := range groups {
		index[group] = j
	}
	return index
}

func (g groupIndex) find(label string) (j int, known bool) {
	if j, known = g[label]; !known {
		if x, err := strconv.ParseFloat(label, 64); err == nil {
			j, known = g[table.FormatNumber(x)]
		}
	}
	return j, known
}
