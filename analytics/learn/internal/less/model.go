package less

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/learn/internal/meta"
	"github.com/foldwise/foldwise/analytics/task"
)

type model struct {
	scaler    affine.Scaler
	weighting weighting
	classes   int
	stacks    []stack // one for a number, or one for each contrast
}

type stack struct {
	contrast     contrast
	replications []*replication
}

func (p *plan) fit(ctx context.Context, d *learn.Data, seed uint64) (learn.Model, error) {
	scaler, x, err := p.scale(ctx, d.X)
	if err != nil {
		return nil, err
	}
	m := &model{scaler: scaler, weighting: p.weighting, classes: d.Classes}
	scaled, questions := &learn.Data{X: x, Y: d.Y}, []contrast{nil}
	if p.classifies {
		questions = contrasts(p.Choice("multiclass"), affine.Present(d), d.Classes, seed)
	}
	for q, c := range questions {
		s, data := stack{contrast: c, replications: make([]*replication, p.replications)}, scaled
		if c != nil {
			data = c.question(scaled)
		}
		err := task.For(ctx, p.replications, func(_, i int) (err error) {
			s.replications[i], err = p.replicate(ctx, data, task.Seed(seed, q, i))
			return err
		})
		if err != nil {
			return nil, err
		}
		m.stacks = append(m.stacks, s)
	}
	return m, nil
}

func (m *model) Predict(ctx context.Context, x *learn.Frame) (learn.Predictions, error) {
	x, err := m.scaler.Frame(ctx, x)
	if err != nil {
		return learn.Predictions{}, err
	}
	means := make([][]float64, len(m.stacks))
	for q, s := range m.stacks {
		means[q], err = meta.Mean(ctx, len(s.replications), func(i int) ([]float64, error) {
			return s.replications[i].predict(ctx, m.weighting, m.classes > 0, x)
		})
		if err != nil || m.classes == 0 {
			return learn.Predictions{Width: 1, Values: means[q]}, err
		}
	}
	out := learn.NewPredictions(x.Rows, m.classes)
	for i := range x.Rows {
		m.decode(out.Row(i), func(q int) float64 { return means[q][i] })
	}
	return out, nil
}

// decode gives each class a probability in proportion to the product of its side's share of the
// vote in the contrasts that it takes part in. For two classes that is the mean vote.
func (m *model) decode(probabilities []float64, share func(contrast int) float64) {
	const margin = 1e-3 // lets the other contrasts decide where every class loses one outright
	for class := range probabilities {
		score, takesPart := 0.0, false
		for q, s := range m.stacks {
			if sign := s.contrast[class]; sign != 0 {
				score += math.Log(max(margin, 0.5+float64(sign)*(share(q)-0.5)))
				takesPart = true
			}
		}
		if probabilities[class] = score; !takesPart {
			probabilities[class] = math.Inf(-1)
		}
	}
	stats.Softmax(probabilities)
}

// Notices passes on only failures to converge from the inner models: that a small subset has
// dependent columns is to be expected.
func (m *model) Notices() []learn.Notice {
	var own, passed []learn.Notice
	for _, s := range m.stacks {
		for _, r := range s.replications {
			own = append(own, r.notices...)
			for _, local := range r.locals {
				passed = append(passed, local.Notices()...)
			}
			if r.global != nil {
				passed = append(passed, r.global.Notices()...)
			}
		}
	}
	passed = slices.DeleteFunc(passed, func(n learn.Notice) bool { return n.Code != "not_converged" })
	return append(meta.Summarise("", own), meta.Summarise("In at least one local or global model: ", passed)...)
}
