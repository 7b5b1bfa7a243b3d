package forest

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
	"github.com/foldwise/foldwise/analytics/task"
)

func quantileForest(rf *learn.Learner) *learn.Learner {
	l := &learn.Learner{Description: rf.Description, Grid: rf.Grid, Cost: rf.Cost, Fit: fitQuantiles, Load: loadQuantiles}
	l.Method, l.Label, l.Tasks = "qrf", "Quantile regression forest", []learn.Task{learn.Regression}
	l.Help = "A forest that predicts the median, or any other quantile, so that a few wild outcomes do not pull it."
	l.Params = append(slices.Clone(rf.Params), learn.Param{
		Name: "what", Label: "Quantile", Help: "0.5 is the median.", Type: learn.NumberParam, Max: 1, Default: learn.Number(0.5),
	})
	for i := range l.Params {
		l.Params[i].Shared = false
	}
	return l
}

// quantiles is a forest whose leaves each hold one training outcome.
type quantiles struct {
	trees *tree.Model
	level float64
}

// fitQuantiles gives each leaf the outcome of one of its training rows, drawn at random. A new row's leaves are then
// a sample from Meinshausen's (2006) weighted distribution, and the model need not keep every row.
func fitQuantiles(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (learn.Model, error) {
	m, err := grow(ctx, d, method{count: "ntree"}.settings(d.Shape(), p), seed, nil)
	if err != nil {
		return nil, err
	}
	err = task.For(ctx, len(m.Trees), func(_, at int) error {
		t, random := &m.Trees[at], task.Rand(seed, at, 1)
		seen := make([]float64, 2*t.Leaves())
		for row, y := range d.Y {
			leaf, _ := m.Reach(t, d.X, row)
			if seen[leaf] += d.Weight(row); random.Float64()*seen[leaf] < d.Weight(row) {
				t.SetValue(leaf, y)
			}
		}
		return nil
	})
	return &quantiles{trees: m, level: p.Float("what")}, err
}

func (q *quantiles) Predict(ctx context.Context, x *learn.Frame) (learn.Predictions, error) {
	const block = 256
	out, count := learn.NewPredictions(x.Rows, 0), len(q.trees.Trees)
	return out, task.For(ctx, (x.Rows+block-1)/block, func(_, b int) error {
		rows := min(block, x.Rows-b*block)
		draws := make([]float64, rows*count)
		for t := range q.trees.Trees {
			for i := range rows {
				_, draws[i*count+t] = q.trees.Reach(&q.trees.Trees[t], x, b*block+i)
			}
		}
		for i := range rows {
			sample := draws[i*count : (i+1)*count]
			stats.Sort(sample)
			out.Values[b*block+i] = stats.Quantile(sample, q.level)
		}
		return nil
	})
}

func (q *quantiles) Importance() []float64 { return q.trees.Importance() }

type savedQuantiles struct {
	Level float64         `json:"level"`
	Trees json.RawMessage `json:"trees"`
}

func (q *quantiles) Save() (json.RawMessage, error) {
	trees, err := q.trees.Save()
	if err != nil {
		return nil, err
	}
	return json.Marshal(savedQuantiles{Level: q.level, Trees: trees})
}

func loadQuantiles(saved json.RawMessage, shape learn.Shape) (learn.Model, error) {
	var s savedQuantiles
	if json.Unmarshal(saved, &s) != nil || s.Level < 0 || s.Level > 1 || !shape.Task().IsRegression() {
		return nil, learn.ErrDamaged
	}
	trees, err := tree.Load(s.Trees, shape)
	if err != nil {
		return nil, err
	}
	return &quantiles{trees: trees.(*tree.Model), level: s.Level}, nil
}
