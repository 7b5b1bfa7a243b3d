package dbr

import (
	"cmp"
	"context"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/task"
)

// Kind describes the analysis.
func Kind() analysis.Kind {
	return analysis.Kind{
		Name:      "dbr",
		Question:  "Explain a rating or survey score",
		Help:      "Find what goes with higher or lower answers on a scale, such as 1 to 10 or disagree to agree.",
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
	return &analysis.Preflight{Notes: st.rows.Notes, Seconds: st.seconds(), Bytes: st.workingBytes(ctx) + st.plan.Bytes()}, nil
}

// ready gives the study and the posterior to sample.
func (s *Spec) ready(ctx context.Context, in *analysis.Input) (st *study, target bayes.Sampler, err error) {
	if st, err = s.prepare(ctx, in); err == nil {
		target, err = st.target(ctx)
	}
	return st, target, err
}

// Runner implements [analysis.Distributed].
func (s *Spec) Runner(ctx context.Context, in *analysis.Input) (task.Runner, error) {
	_, target, err := s.ready(ctx, in)
	if err != nil {
		return nil, err
	}
	return target.Runner(), nil
}

// Run implements [analysis.Spec].
func (s *Spec) Run(ctx context.Context, in *analysis.Input) (*analysis.Output, error) {
	st, target, err := s.ready(ctx, in)
	if err != nil {
		return nil, err
	}
	r := &Result{Prior: cmp.Or(s.Prior, "weak")}
	draws, err := target.Run(ctx, in, st.plan, *s.Seed, &r.Posterior)
	if err != nil {
		return nil, err
	}
	st.addFixedBuffers(r)
	r.Quantiles = quantilesOf(st.columns(draws, draws.Len()), s.Quantiles)
	observations, err := st.observations(ctx, draws)
	if err != nil {
		return nil, err
	}
	extras, err := draws.Validate(ctx, observations, &r.Posterior)
	if err != nil {
		return nil, err
	}
	model, err := st.model(draws, r.Parameters)
	if err != nil {
		return nil, err
	}
	curves, err := model.curves(ctx, s.contextText())
	if err != nil {
		return nil, err
	}
	r.Curves = *curves
	if err := cmp.Or(st.compareShares(ctx, model, r), st.noteUnequalSpread(ctx, model.few)); err != nil {
		return nil, err
	}
	st.noteUnevenAnswers(r.Levels)
	if err := st.describe(ctx, model, r); err != nil {
		return nil, err
	}
	return &analysis.Output{Result: r, Model: model, Extras: extras}, nil
}
