// Package baseline is the learner that every other must beat.
package baseline

import (
	"context"
	"encoding/json"

	"github.com/foldwise/foldwise/analytics/learn"
)

// Learners lists the family.
func Learners() []*learn.Learner {
	return []*learn.Learner{{
		Description: learn.Description{
			Method:  "null",
			Label:   "Baseline",
			Family:  "Baseline",
			Help:    "Ignores every predictor and gives the average, or each class's share. A useful model must beat it.",
			Tasks:   learn.AllTasks(),
			Weights: true,
		},
		Fit:  fit,
		Load: load,
	}}
}

type model struct {
	Answer []float64 `json:"answer"`
}

func fit(ctx context.Context, d *learn.Data, _ learn.Params, _ uint64) (learn.Model, error) {
	answer, total := make([]float64, d.Shape().Width()), 0.0
	for i, y := range d.Y {
		w := d.Weight(i)
		total += w
		if d.Task().IsRegression() {
			answer[0] += w * y
		} else {
			answer[int(y)] += w
		}
	}
	for k := range answer {
		answer[k] /= total
	}
	return &model{Answer: answer}, ctx.Err()
}

func (m *model) Predict(_ context.Context, x *learn.Frame) (learn.Predictions, error) {
	out := learn.NewPredictions(x.Rows, len(m.Answer))
	for i := range x.Rows {
		copy(out.Row(i), m.Answer)
	}
	return out, nil
}

func (m *model) Save() (json.RawMessage, error) { return json.Marshal(m) }

func load(saved json.RawMessage, s learn.Shape) (learn.Model, error) {
	var m model
	if json.Unmarshal(saved, &m) != nil || len(m.Answer) != s.Width() {
		return nil, learn.ErrDamaged
	}
	return &m, nil
}
