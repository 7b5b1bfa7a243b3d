package kernel

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

type model struct {
	kernel   function
	scaler   affine.Scaler
	vectors  *vec.Coded // standardised
	machines []machine
	classes  int
	present  []int // the classes that had rows
	stopped  bool  // short of the optimum
}

// machine gives the outcome, or the log odds of one class against another. It is part of saved
// models.
type machine struct {
	Vectors codec.Ints   `json:"vectors"`
	Weights codec.Floats `json:"weights"`
	link
}

func (m *machine) answer(kernelValues []float64) float64 {
	sum := 0.0
	for i, v := range m.Vectors {
		sum += m.Weights[i] * kernelValues[v]
	}
	return m.at(sum)
}

func (m *model) Predict(ctx context.Context, x *learn.Frame) (learn.Predictions, error) {
	out := learn.NewPredictions(x.Rows, m.classes)
	return out, m.kernel.eachRow(ctx, m.scaler.Rows(x), m.vectors, func(row int, values []float64) {
		if m.classes == 0 {
			out.Values[row] = m.machines[0].answer(values)
			return
		}
		pairwise := make([]float64, len(m.machines))
		for i := range m.machines {
			pairwise[i] = stats.Logistic(m.machines[i].answer(values))
		}
		for i, p := range couple(pairwise, len(m.present)) {
			out.Row(row)[m.present[i]] = p
		}
	})
}

func (m *model) Notices() []learn.Notice {
	if !m.stopped {
		return nil
	}
	return []learn.Notice{{
		Code:    "not_converged",
		Message: "The solver stopped before it reached the best fit. A lower C, or a gentler kernel, converges sooner.",
	}}
}

type savedModel struct {
	Kernel   function      `json:"kernel"`
	Scaler   affine.Scaler `json:"scaler"`
	Count    int           `json:"vector_count"`
	Vectors  codec.Floats  `json:"vectors"` // row by row
	Classes  []int         `json:"classes,omitempty"`
	Machines []machine     `json:"machines"`
}

func (m *model) Save() (json.RawMessage, error) {
	vectors := vec.NewMatrix(m.vectors.Len(), m.vectors.Dims())
	for i := range vectors.Rows {
		m.vectors.Point(vectors.Row(i), i)
	}
	return json.Marshal(savedModel{
		Kernel: m.kernel, Scaler: m.scaler, Count: vectors.Rows, Vectors: vectors.Data, Classes: m.present, Machines: m.machines,
	})
}

func (s *savedModel) valid(shape learn.Shape) bool {
	machines, uses := 1, 0
	if shape.Task().IsClassification() {
		machines = len(s.Classes) * (len(s.Classes) - 1) / 2
	}
	for i, class := range s.Classes {
		if class < 0 || class >= shape.Classes || (i > 0 && class <= s.Classes[i-1]) {
			return false
		}
	}
	outside := func(v int32) bool { return v < 0 || int(v) >= s.Count }
	for _, m := range s.Machines {
		if len(m.Vectors) != len(m.Weights) || slices.ContainsFunc(m.Vectors, outside) || !affine.Finite(m.Weights...) {
			return false
		}
		uses += len(m.Vectors)
	}
	return s.Kernel.valid() && s.Scaler.Valid(shape.Features) && len(s.Machines) == machines &&
		(shape.Task().IsRegression() || len(s.Classes) > 0) && s.Count >= 0 && s.Count <= uses &&
		len(s.Vectors) == s.Count*shape.Features && affine.Finite(s.Vectors...)
}

func load(saved json.RawMessage, shape learn.Shape) (learn.Model, error) {
	var s savedModel
	if json.Unmarshal(saved, &s) != nil || !s.valid(shape) {
		return nil, learn.ErrDamaged
	}
	m := &model{kernel: s.Kernel, scaler: s.Scaler, vectors: &vec.Coded{}, machines: s.Machines, classes: shape.Classes, present: s.Classes}
	return m, m.vectors.Load(context.Background(), vec.View(s.Vectors, s.Count, shape.Features))
}
