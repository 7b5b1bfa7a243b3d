package dbr

import (
	"context"
	"errors"
	"math/rand/v2"

	"github.com/foldwise/foldwise/analytics/dbr/internal/sampler"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/mixed"
)

// chain records in the user's units.
type chain[State any] struct {
	bayes.Chain[State]
	study *study
}

func (c chain[State]) Record(draw []float64) {
	c.Chain.Record(draw)
	c.study.record(draw)
}

func newTarget[State any, C bayes.Chain[State]](s *study, start func(context.Context, *rand.Rand) (C, error), resume func(context.Context, State) (C, error)) bayes.Sampler {
	return bayes.Target[State]{
		Names: s.sampledNames(), Leading: mixed.Leading(s.Groupings, len(s.x), s.problem.Size()-len(s.x)),
		Start: func(ctx context.Context, rng *rand.Rand) (bayes.Chain[State], error) {
			c, err := start(ctx, rng)
			return chain[State]{c, s}, err
		},
		Resume: func(ctx context.Context, state State) (bayes.Chain[State], error) {
			c, err := resume(ctx, state)
			return chain[State]{c, s}, err
		},
	}
}

func (s *study) target(ctx context.Context) (bayes.Sampler, error) {
	if s.Groupings != nil {
		model, err := sampler.NewGrouped(ctx, s.problem, s.Groupings)
		if err != nil {
			return nil, err
		}
		return newTarget(s, model.Start, model.Resume), nil
	}
	model, err := sampler.New(ctx, s.problem)
	if errors.Is(err, sampler.ErrNoMode) {
		return nil, fault.Fieldf("prior", "The answers in %q do not determine every parameter: there are too few rows or levels, or a predictor separates them perfectly. Use the weak prior, or fewer predictors.", s.outcome)
	} else if err != nil {
		return nil, err
	}
	return newTarget(s, model.Start, func(_ context.Context, state sampler.State) (*sampler.Chain, error) { return model.Resume(state), nil }), nil
}
