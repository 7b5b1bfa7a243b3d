package meta

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// scheme says what each member learns from.
type scheme struct {
	base          Method
	data          *learn.Data
	members, vars int
	seed          uint64
}

func newScheme(base Method, d *learn.Data, p learn.Params, seed uint64) scheme {
	s := scheme{base: base, data: d, members: p.Int("B"), vars: len(d.X.Features), seed: seed}
	if p.Has("vars") {
		s.vars = min(s.vars, p.Int("vars"))
	}
	return s
}

// draw is one member's share of the data.
type draw struct {
	rows, features []int
	data           *learn.Data
	seed           uint64
}

func (s scheme) draw(i int) draw {
	rng := task.Rand(s.seed, i)
	d := draw{rows: make([]int, s.data.X.Rows), features: rng.Perm(len(s.data.X.Features))[:s.vars], seed: rng.Uint64()}
	for k := range d.rows {
		d.rows[k] = rng.IntN(len(d.rows))
	}
	slices.Sort(d.features)
	d.data = s.data.With(s.data.X.Select(d.features)).Take(d.rows)
	return d
}

func (s scheme) train(ctx context.Context, d draw) (member, error) {
	fitted, err := s.base.Train(ctx, d.data, d.seed)
	return member{Model: fitted, features: d.features}, err
}

func (s scheme) fit(ctx context.Context) (learn.Model, error) {
	m := &model{members: make([]member, s.members), shape: s.data.Shape()}
	err := task.For(ctx, s.members, func(_, i int) (err error) {
		m.members[i], err = s.train(ctx, s.draw(i))
		return err
	})
	if err != nil {
		return nil, err
	}
	if _, ranks := m.members[0].Model.Model.(learn.Ranker); ranks {
		return rankedModel{m}, nil
	}
	return m, nil
}

func (s scheme) sweep(ctx context.Context, candidates []learn.Params, test *learn.Frame) ([]learn.Predictions, []learn.Notice, error) {
	notices := make([][]learn.Notice, s.members)
	mean, err := Mean(ctx, s.members, func(i int) (values []float64, err error) {
		var answers []learn.Predictions
		d := s.draw(i)
		answers, notices[i], err = s.base.Sweep(ctx, d.data, candidates, test.Select(d.features), d.seed)
		for _, answer := range answers {
			values = append(values, answer.Values...)
		}
		return values, err
	})
	if err != nil {
		return nil, nil, err
	}
	answers, width := make([]learn.Predictions, len(candidates)), s.data.Shape().Width()
	for i := range answers {
		answers[i] = learn.Predictions{Width: width, Values: mean[i*test.Rows*width : (i+1)*test.Rows*width]}
	}
	return answers, summarise(slices.Concat(notices...)), nil
}

func (s scheme) outOfBag(ctx context.Context) (learn.Predictions, error) {
	out := learn.NewPredictions(s.data.X.Rows, s.data.Classes)
	stride := out.Width + 1 // a row's predictions, then 1 if the member did not see it
	mean, err := Mean(ctx, s.members, func(i int) ([]float64, error) {
		d := s.draw(i)
		m, err := s.train(ctx, d)
		if err != nil {
			return nil, err
		}
		unseen := stats.Sequence(len(d.rows))
		for _, row := range d.rows {
			unseen[row] = -1
		}
		unseen = slices.DeleteFunc(unseen, func(row int) bool { return row < 0 })
		answers, err := m.Predict(ctx, s.data.X.Select(d.features).Take(unseen))
		if err != nil {
			return nil, err
		}
		values := make([]float64, len(d.rows)*stride)
		for k, row := range unseen {
			copy(values[row*stride:], answers.Row(k))
			values[row*stride+out.Width] = 1
		}
		return values, nil
	})
	for row := range len(mean) / stride {
		for k := range out.Width {
			out.Row(row)[k] = mean[row*stride+k] / mean[row*stride+out.Width]
		}
	}
	return out, err
}
