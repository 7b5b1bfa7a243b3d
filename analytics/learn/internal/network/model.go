package network

import (
	"context"
	"encoding/json"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/task"
)

// model averages the predictions of one or more networks.
type model struct {
	layout
	networks  [][]float64
	unsettled bool
}

func (m *model) Predict(ctx context.Context, x *learn.Frame) (learn.Predictions, error) {
	out := learn.NewPredictions(x.Rows, m.classes)
	return out, task.For(ctx, (x.Rows+blockRows-1)/blockRows, func(_, b int) error {
		from := b * blockRows
		p, inputs, answer := newPass(m.layout, x.Rows-from), inputBlock(x, from), make([]float64, out.Width)
		for _, weights := range m.networks {
			p.forward(weights, inputs)
			for i := range min(blockRows, x.Rows-from) {
				p.answer(answer, i)
				vec.Axpy(1/float64(len(m.networks)), answer, out.Row(from+i))
			}
		}
		return nil
	})
}

// answer gives the number, or the probabilities, for one row of the block.
func (p *pass) answer(dst []float64, i int) {
	clear(dst)
	for k := range p.scores.Rows {
		dst[len(dst)-p.scores.Rows+k] = p.scores.Row(k)[i]
	}
	if p.classes > 0 {
		stats.Softmax(dst)
	}
}

// Importance is Garson's measure (Gevrey, Dimopoulos and Lek 2003): each input's share of a
// unit's absolute incoming weights, summed over the units.
func (m *model) Importance() []float64 {
	importance, sizes := make([]float64, m.inputs), make([]float64, m.inputs)
	for _, weights := range m.networks {
		hidden, _ := m.layers(weights)
		for u := range m.units {
			for j := range sizes {
				sizes[j] = math.Abs(hidden.Row(u)[j])
			}
			if total := floats.Sum(sizes); total > 1e-100 {
				vec.Axpy(1/total, sizes, importance)
			}
		}
	}
	return importance
}

func (m *model) Notices() []learn.Notice {
	if !m.unsettled {
		return nil
	}
	return []learn.Notice{{
		Code:    "not_converged",
		Message: "The network was still improving when it reached maxit iterations. Raise maxit, or decay, to let it settle.",
	}}
}

type savedModel struct {
	Units int `json:"units"`
	// Networks holds, for each, a row of weights for every unit and then every output. A row ends
	// in its bias.
	Networks []codec.Floats `json:"networks"`
}

func (m *model) Save() (json.RawMessage, error) {
	s := savedModel{Units: m.units}
	for _, weights := range m.networks {
		s.Networks = append(s.Networks, weights)
	}
	return json.Marshal(s)
}

func load(saved json.RawMessage, shape learn.Shape) (learn.Model, error) {
	var s savedModel
	if json.Unmarshal(saved, &s) != nil || s.Units < 1 || s.Units > mostUnits || len(s.Networks) == 0 {
		return nil, learn.ErrDamaged
	}
	m := &model{layout: layout{inputs: shape.Features, units: s.Units, classes: shape.Classes}}
	for _, weights := range s.Networks {
		if len(weights) != m.weightCount() || !affine.Finite(weights...) {
			return nil, learn.ErrDamaged
		}
		m.networks = append(m.networks, weights)
	}
	return m, nil
}
