package gam

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

// model adds curves to a linear part. Their sum is the outcome, or the second class's log-odds.
type model struct {
	Line    affine.Model `json:"line"`
	Curves  []curve      `json:"curves"`
	classes int
}

type curve struct {
	Feature int `json:"feature"`
	spline
}

// Predict implements [learn.Model].
func (m *model) Predict(ctx context.Context, x *learn.Frame) (learn.Predictions, error) {
	sums, err := m.Line.Predict(ctx, x)
	if err != nil {
		return sums, err
	}
	for _, c := range m.Curves {
		for i, v := range x.Features[c.Feature].Values {
			sums.Values[i] += c.at(locate(c.Knots, v))
		}
		if err := ctx.Err(); err != nil {
			return learn.Predictions{}, err
		}
	}
	if m.classes == 0 {
		return sums, nil
	}
	out := learn.NewPredictions(x.Rows, 2)
	for i, sum := range sums.Values {
		out.Row(i)[1] = sum
	}
	affine.Softmax.Apply(out.Values, 2)
	return out, nil
}

// Save implements [learn.Model].
func (m *model) Save() (json.RawMessage, error) { return json.Marshal(m) }

func load(saved json.RawMessage, s learn.Shape) (learn.Model, error) {
	m := model{classes: s.Classes}
	broken := func(c curve) bool { return c.Feature < 0 || c.Feature >= s.Features || !c.whole() }
	if json.Unmarshal(saved, &m) != nil || s.Task().IsMulticlass() || !m.Line.Fits(learn.Shape{Features: s.Features}) || slices.ContainsFunc(m.Curves, broken) {
		return nil, learn.ErrDamaged
	}
	return &m, nil
}

// fitted is a freshly fitted model.
type fitted struct {
	model
	affine.Warnings
	importance []float64
}

// Importance implements [learn.Ranker].
func (m *fitted) Importance() []float64 { return m.importance }
