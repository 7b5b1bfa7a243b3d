package hbglm

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
)

func (s *study) problem(ctx context.Context) (*sampler.Problem, units, error) {
	u, z := units{Shape: s.Shape}, s.z
	p := &sampler.Problem{
		Shape: s.Shape, Family: s.family, Starts: s.starts, X: s.x, F: s.f, Z: make([][]float64, s.Groups),
		Y: s.y, Trials: s.trials, Offset: s.offset, Weights: s.weights,
	}
	if s.conjugate() {
		p.Prior = s.conjugatePrior()
	} else {
		var errs [3]error
		u.x, p.X, errs[0] = bayes.Standardise(ctx, s.x, s.weights)
		u.f, p.F, errs[1] = bayes.Standardise(ctx, s.f, s.weights)
		u.z, z, errs[2] = bayes.Standardise(ctx, s.z, nil)
		if err := cmp.Or(errs[:]...); err != nil {
			return nil, u, err
		}
		columns, err := s.crossed(ctx, z, p.X)
		if err == nil {
			p.Prior, err = s.weakPrior(ctx, append(columns, p.F...))
		}
		if err != nil {
			return nil, u, err
		}
	}
	for j := range p.Z {
		p.Z[j] = rowOf(z, j)
	}
	p.FixedRegion = region(s.bounds.alpha, u.f, s.Upper*s.Varying)
	if bounded(s.bounds.beta) {
		for own := range slices.Chunk(s.bounds.beta, s.Varying) {
			p.Regions = append(p.Regions, region(own, u.x, 0))
		}
	}
	return p, u, nil
}

func rowOf(columns [][]float64, row int) []float64 {
	out := make([]float64, len(columns))
	for k, column := range columns {
		out[k] = column[row]
	}
	return out
}

func (s *study) sampler(ctx context.Context) (bayes.Sampler, error) {
	var target bayes.Target[sampler.State]
	problem, u, err := s.problem(ctx)
	if err != nil {
		return target, err
	}
	model, err := sampler.New(ctx, problem)
	if unbounded, is := errors.AsType[*sampler.UnboundedError](err); is {
		return target, s.explain(unbounded)
	} else if err != nil {
		return target, err
	}
	start := slices.Clone(model.Regression)
	u.convert(start, bayes.Scaling.Back)
	s.placeStart(start)
	u.convert(start, bayes.Scaling.Forward)
	givenSigma := slices.ContainsFunc(slices.Collect(maps.Keys(s.spec.Initial)), func(name string) bool { return strings.HasPrefix(name, "Sigma[") })
	target.Names, target.Leading = s.names, s.leading()
	target.Resume = func(ctx context.Context, state sampler.State) (bayes.Chain[sampler.State], error) {
		c, err := model.Resume(ctx, state)
		return chain{c, u}, err
	}
	target.Start = func(ctx context.Context, rng *rand.Rand) (bayes.Chain[sampler.State], error) {
		if givenSigma {
			rng = nil
		}
		c, err := model.Start(ctx, start, rng)
		if errors.Is(err, sampler.ErrNotCovariance) {
			err = fault.Fieldf("initial", "The starting values of Sigma do not make a covariance matrix. Give all of its elements, or none.")
		}
		return chain{c, u}, err
	}
	if givenSigma {
		_, err = target.Start(ctx, nil)
	}
	return target, err
}

func (s *study) explain(e *sampler.UnboundedError) error {
	if e.Fixed >= 0 {
		return fault.Fieldf("prior", "The effect of %q has no finite estimate, as it separates the values of %q, and the conjugate prior does not limit it. Use the weak prior.",
			s.fixed.Names[e.Fixed], s.name)
	}
	return fault.Fieldf("formula", "Without pooling, the effects of group %q have no finite estimate: its values of %q are all alike, or are separated by a predictor. Pool by writing 1 between the two |.",
		s.groups[e.Group], s.name)
}
