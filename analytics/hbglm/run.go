package hbglm

import (
	"cmp"
	"context"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/task"
)

// Kind describes the analysis.
func Kind() analysis.Kind {
	return analysis.Kind{
		Name:      "hbglm",
		Question:  "How do effects differ between groups?",
		Help:      "See each group's own effect and how sure it is, with small groups borrowing strength from the rest.",
		NewSpec:   func() analysis.Spec { return new(Spec) },
		NewResult: func() analysis.Result { return new(Result) },
		LoadModel: bayes.Loader(modelFile, stored.open),
	}
}

// Check implements [analysis.Spec].
func (s *Spec) Check(ctx context.Context, in *analysis.Input) (*analysis.Preflight, error) {
	st, err := s.prepare(ctx, in)
	if err != nil {
		return nil, err
	}
	// Only an attempt at the starting fit shows whether a flat prior leaves a posterior.
	if st.family != sampler.Gaussian && (st.conjugate() || st.Upper == 0) || len(s.Initial) > 0 {
		if _, err := st.target(ctx); err != nil {
			return nil, err
		}
	}
	return &analysis.Preflight{Notes: st.rows.Notes, Seconds: st.seconds(), Bytes: st.workingBytes(ctx) + st.plan.Bytes()}, nil
}

// ready gives the study and the posterior to sample.
func (s *Spec) ready(ctx context.Context, in *analysis.Input) (st *study, target bayes.Target[sampler.State], err error) {
	if st, err = s.prepare(ctx, in); err == nil {
		target, err = st.target(ctx)
	}
	return st, target, err
}

// Runner implements [analysis.Distributed].
func (s *Spec) Runner(ctx context.Context, in *analysis.Input) (task.Runner, error) {
	_, target, err := s.ready(ctx, in)
	return target.Runner(), err
}

// Run implements [analysis.Spec].
func (s *Spec) Run(ctx context.Context, in *analysis.Input) (*analysis.Output, error) {
	st, target, err := s.ready(ctx, in)
	if err != nil {
		return nil, err
	}
	r := &Result{
		Family: string(st.family), Link: st.family.Link(), Positive: st.positive(), Prior: cmp.Or(s.Prior, "weak"),
		Pooling: st.pooling(), Group: st.group, Groups: st.Groups,
	}
	draws, err := target.Run(ctx, in, st.plan, *s.Seed, &r.Posterior)
	if err != nil {
		return nil, err
	}
	fit := fitted{st, sampler.Split(st.Shape, draws.Thinned(bayes.ValidationDraws(len(st.y))))}
	extras, err := draws.Validate(ctx, fit.observations(), &r.Posterior)
	if err != nil {
		return nil, err
	}
	if r.PredictiveCheck, err = fit.predictiveCheck(ctx); err != nil {
		return nil, err
	}
	if err := fit.noteWarnings(ctx); err != nil {
		return nil, err
	}
	// With every draw, an average effect is the same figure as its parameter's mean.
	fit.draws = sampler.Split(st.Shape, draws.Thinned(draws.Len()))
	if r.Varying, err = fit.varyingEffects(ctx, sampler.Split(st.Shape, r.Parameters)); err != nil {
		return nil, err
	}
	st.describe(r)
	model, err := st.model(draws, r.Parameters)
	return &analysis.Output{Result: r, Model: model, Extras: extras}, err
}

func (s *study) pooling() string {
	switch {
	case s.Upper == 0:
		return "none"
	case s.Upper == 1 && s.upper.Design.Intercept():
		return "mean"
	}
	return "regression"
}
