package tree

import (
	"context"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// Running predicts the same rows again and again from a boosted model that is still growing. Each
// tree is visited once.
type Running struct {
	model  *Model
	blocks []*block
	rows   int
	done   int // trees
}

// Follow starts to predict x from the model, to which trees may then be appended.
func (m *Model) Follow(x *learn.Frame) *Running {
	r := &Running{model: m, rows: x.Rows}
	for first := 0; first < x.Rows; first += mostBlockRows {
		r.blocks = append(r.blocks, m.newBlock(x, first, min(mostBlockRows, x.Rows-first)))
	}
	return r
}

// Predict gives what [Model.Predict] would give now.
func (r *Running) Predict(ctx context.Context) (learn.Predictions, error) {
	m, first := r.model, r.done
	r.done = len(m.Trees)
	out := learn.NewPredictions(r.rows, m.Classes)
	return out, task.For(ctx, len(r.blocks), func(_, i int) error {
		b := r.blocks[i]
		for t := first; t < len(m.Trees); t++ {
			if err := m.add(ctx, b, t, b.order); err != nil {
				return err
			}
		}
		for row := range b.rows {
			m.answer(b, row, 1, out.Row(b.first+row))
		}
		return nil
	})
}
