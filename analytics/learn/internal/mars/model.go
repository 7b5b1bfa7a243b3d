package mars

import (
	"context"
	"encoding/json"
	"slices"
	"strconv"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/learn/internal/meta"
)

type model struct {
	scaler     affine.Scaler
	terms      []term      // without the intercept
	slopes     []float64   // for a number, the intercept first
	head       *meta.Model // for classes
	importance []float64
	words      *learn.RuleSet
}

// expand evaluates the terms on standardised features.
func (m *model) expand(x *learn.Frame) *learn.Frame {
	basis, columns := &learn.Frame{Rows: x.Rows}, affine.Columns(x)
	for k, t := range m.terms {
		name := "spline term " + strconv.Itoa(k+1)
		basis.Features = append(basis.Features, learn.Feature{Name: name, Term: name, Values: t.values(columns, x.Rows)})
	}
	return basis
}

func (m *model) Predict(ctx context.Context, x *learn.Frame) (learn.Predictions, error) {
	x, err := m.scaler.Frame(ctx, x)
	if err != nil {
		return learn.Predictions{}, err
	}
	basis := m.expand(x)
	if m.head != nil {
		return m.head.Predict(ctx, basis)
	}
	out := learn.Predictions{Width: 1, Values: slices.Repeat(m.slopes[:1], x.Rows)}
	for k, f := range basis.Features {
		vec.Axpy(m.slopes[k+1], f.Values, out.Values)
	}
	return out, ctx.Err()
}

func (m *model) Importance() []float64 { return m.importance }

func (m *model) Uses() []bool {
	uses := make([]bool, len(m.scaler.Scale))
	for _, f := range slices.Concat(m.terms...) {
		uses[f.Feature] = true
	}
	return uses
}

// Notices leaves out what the classifier says of single terms, which the user never sees.
func (m *model) Notices() []learn.Notice {
	if m.head == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(m.head.Notices()), func(n learn.Notice) bool { return n.Code != "not_converged" })
}

type savedModel struct {
	Scaler     affine.Scaler `json:"scaler"`
	Terms      []term        `json:"terms"`
	Slopes     codec.Floats  `json:"slopes,omitempty"`
	Classifier *meta.Saved   `json:"classifier,omitempty"`
}

func (m *model) Save() (json.RawMessage, error) {
	s := savedModel{Scaler: m.scaler, Terms: m.terms, Slopes: m.slopes}
	if m.head != nil {
		stored, err := m.head.Stored()
		if err != nil {
			return nil, err
		}
		s.Classifier = &stored
	}
	return json.Marshal(s)
}

func (s *savedModel) valid(dims learn.Shape) bool {
	for _, f := range slices.Concat(s.Terms...) {
		if f.Feature < 0 || f.Feature >= dims.Features || !slices.Contains([]shape{rising, falling, straight}, f.Shape) {
			return false
		}
	}
	if !s.Scaler.Valid(dims.Features) || len(s.Terms) > mostTerms {
		return false
	}
	if dims.Task().IsClassification() {
		return s.Classifier != nil
	}
	return len(s.Slopes) == len(s.Terms)+1 && affine.Finite(s.Slopes...)
}

func load(saved json.RawMessage, dims learn.Shape) (learn.Model, error) {
	var s savedModel
	if json.Unmarshal(saved, &s) != nil || !s.valid(dims) {
		return nil, learn.ErrDamaged
	}
	m := &model{scaler: s.Scaler, terms: s.Terms, slopes: s.Slopes}
	if dims.Task().IsClassification() {
		classifier, err := s.Classifier.Load(headLearners(), learn.Shape{Features: len(s.Terms), Classes: dims.Classes})
		if err != nil {
			return nil, err
		}
		m.head = &classifier
	}
	return m, nil
}
