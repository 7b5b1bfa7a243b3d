package discriminant

import (
	"context"
	"encoding/json"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

// quadratic gives each class a normal distribution over some of the features.
type quadratic struct {
	affine.Warnings `json:"-"`
	Features        codec.Ints `json:"features"`
	// Classes holds null for a class that had no rows.
	Classes []*normal `json:"classes"`
}

// normal scores x by Constant − ‖(x − Mean)'Whitener‖²/2.
type normal struct {
	Constant float64      `json:"constant"`
	Mean     codec.Floats `json:"mean"`
	Whitener codec.Floats `json:"whitener"` // square, row by row
}

func searchQuadratic(ctx context.Context, d *learn.Data, candidates []learn.Params) ([]learn.Model, error) {
	m, err := newMoments(ctx, d, true)
	if err != nil {
		return nil, err
	}
	models := make([]learn.Model, len(candidates))
	for i, p := range candidates {
		if models[i], err = m.quadratic(ctx, d.Classes, p.Float("lambda"), p.Float("gamma")); err != nil {
			return nil, err
		}
	}
	return models, nil
}

func (m *moments) quadratic(ctx context.Context, classes int, lambda, gamma float64) (*quadratic, error) {
	features, out := m.varying, &quadratic{Classes: make([]*normal, classes)}
	if gamma == 0 {
		features = m.distinct
	}
	for _, j := range features {
		out.Features = append(out.Features, int32(j))
	}
	for at, g := range m.groups {
		factor, err := m.factorise(ctx, m.regularised(at, features, lambda, gamma), features, &out.Warnings)
		if err != nil {
			return nil, err
		}
		whitener, err := factor.InverseFactor(ctx)
		if err != nil {
			return nil, err
		}
		out.Classes[g.class] = &normal{
			Constant: math.Log(g.prior) - factor.LogDeterminant()/2,
			Mean:     stats.Gather(m.means[at], features),
			Whitener: whitener.Transpose().Data,
		}
	}
	return out, nil
}

// Predict implements [learn.Model].
func (q *quadratic) Predict(ctx context.Context, x *learn.Frame) (learn.Predictions, error) {
	const block = 128
	p, out := len(q.Features), learn.NewPredictions(x.Rows, len(q.Classes))
	buffers := glm.Vectors(2, min(block, x.Rows)*p)
	for lo := 0; lo < x.Rows; lo += block {
		rows := min(block, x.Rows-lo)
		centred, white := vec.View(buffers[0], rows, p), vec.View(buffers[1], rows, p)
		for k, class := range q.Classes {
			constant := affine.Never
			if clear(buffers[1]); class != nil {
				constant = class.Constant
				q.whiten(white, centred, class, x, lo)
			}
			for i := range rows {
				out.Row(lo + i)[k] = max(affine.Never, constant-vec.Dot(white.Row(i), white.Row(i))/2)
			}
			if err := ctx.Err(); err != nil {
				return learn.Predictions{}, err
			}
		}
	}
	affine.Softmax.Apply(out.Values, out.Width)
	return out, nil
}

func (q *quadratic) whiten(white, centred vec.Matrix, class *normal, x *learn.Frame, lo int) {
	p := len(q.Features)
	for at, j := range q.Features {
		for i, v := range x.Features[j].Values[lo : lo+centred.Rows] {
			centred.Data[i*p+at] = v - class.Mean[at]
		}
	}
	if p > 0 {
		vec.Mul(white, centred, vec.View(class.Whitener, p, p))
	}
}

// Save implements [learn.Model].
func (q *quadratic) Save() (json.RawMessage, error) { return json.Marshal(q) }

func loadQuadratic(saved json.RawMessage, s learn.Shape) (learn.Model, error) {
	var q quadratic
	if json.Unmarshal(saved, &q) != nil || len(q.Classes) != s.Classes {
		return nil, learn.ErrDamaged
	}
	p := len(q.Features)
	unknown := func(j int32) bool { return j < 0 || int(j) >= s.Features }
	broken := func(c *normal) bool { return c != nil && (!affine.Whole(c.Mean, p) || !affine.Whole(c.Whitener, p*p)) }
	if slices.ContainsFunc(q.Features, unknown) || slices.ContainsFunc(q.Classes, broken) {
		return nil, learn.ErrDamaged
	}
	return &q, nil
}
