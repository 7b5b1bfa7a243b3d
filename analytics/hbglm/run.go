package hbglm

import (
	"cmp"
	"context"
	"io/fs"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/mcmc"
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
		LoadModel: loadModel,
	}
}

func loadModel(files fs.FS) (analysis.Model, error) {
	if _, err := fs.Stat(files, mixedFile); err == nil {
		return bayes.Loader(mixedFile, storedMixed.open)(files)
	}
	return bayes.Loader(modelFile, stored.open)(files)
}

// structure is how a model's groups are arranged: in two levels, or in any number of groupings.
type structure interface {
	preflight(ctx context.Context) (*analysis.Preflight, error)
	sampler(ctx context.Context) (bayes.Sampler, error)
	// fitted takes draws of every parameter.
	fitted(columns [][]float64) fitted
	methods() string
	model(ctx context.Context, draws *bayes.Draws, parameters []mcmc.Parameter) (analysis.Model, error)
}

// prepare reads the spec against the data. One grouping by one column makes a two-level model, unless
// lme4's notation asks for the negative binomial, whose parameters then have lme4's names too.
func (s *Spec) prepare(ctx context.Context, in *analysis.Input) (*data, structure, error) {
	g, err := formula.SplitGrouped(s.Formula, s.Fixed)
	if err != nil {
		return nil, nil, err
	}
	if err := cmp.Or(bayes.Choice("family", s.Family, "gaussian", "binomial", "poisson", "negbinomial"),
		bayes.Choice("prior", s.Prior, "weak", "conjugate"), bayes.Choice("variance", s.Variance, "group", "common")); err != nil {
		return nil, nil, err
	}
	d := &data{spec: s, formula: g, options: design.Options{MaxFeatures: in.Limits.Features, MaxBytes: in.Limits.Memory}}
	var st structure
	single := len(g.Terms) == 1 && len(g.Terms[0].Columns) == 1 && !g.Terms[0].Independent
	if single && (g.Bars || s.Family != string(sampler.NegativeBinomial) || s.twoLevelOnly(g) != nil) {
		st, err = d.newStudy(ctx, in)
	} else {
		st, err = d.newMixedStudy(ctx, in)
	}
	if err != nil {
		return nil, nil, err
	}
	d.noteOtherGroupings()
	d.plan, err = bayes.NewPlan(s.Sampler, len(d.names), in.Limits)
	return d, st, err
}

// twoLevelOnly gives the error for the first option, if any, that needs a single grouping.
func (s *Spec) twoLevelOnly(g *formula.Grouped) error {
	refuse := func(field, what string) error {
		return fault.Fieldf(field, "%s only with one grouping column and one |. Leave that out, or group by one column.", what)
	}
	switch {
	case g.Upper == "0":
		return refuse("formula", "Groups can be treated as unrelated")
	case s.Prior == "conjugate":
		return refuse("prior", "The conjugate prior can be used")
	case s.Variance == "group":
		return refuse("variance", "Groups can have a noise variance each")
	case len(s.Constraints) > 0:
		return refuse("constraints", "Constraints can be set")
	case len(s.Initial) > 0:
		return refuse("initial", "Starting values can be given")
	}
	return nil
}

// Check implements [analysis.Spec].
func (s *Spec) Check(ctx context.Context, in *analysis.Input) (*analysis.Preflight, error) {
	_, st, err := s.prepare(ctx, in)
	if err != nil {
		return nil, err
	}
	return st.preflight(ctx)
}

// Runner implements [analysis.Distributed].
func (s *Spec) Runner(ctx context.Context, in *analysis.Input) (task.Runner, error) {
	_, st, err := s.prepare(ctx, in)
	if err != nil {
		return nil, err
	}
	target, err := st.sampler(ctx)
	if err != nil {
		return nil, err
	}
	return target.Runner(), nil
}

// Run implements [analysis.Spec].
func (s *Spec) Run(ctx context.Context, in *analysis.Input) (*analysis.Output, error) {
	d, st, err := s.prepare(ctx, in)
	if err != nil {
		return nil, err
	}
	target, err := st.sampler(ctx)
	if err != nil {
		return nil, err
	}
	r := &Result{
		Family: string(d.family), Link: d.family.Link(), Positive: d.positive(), Prior: cmp.Or(s.Prior, "weak"),
		Pooling: d.pooling, Group: d.groupings[0].Name, Groups: len(d.groupings[0].Keys), Groupings: d.describeGroupings(),
	}
	draws, err := target.Run(ctx, in, d.plan, *s.Seed, &r.Posterior)
	if err != nil {
		return nil, err
	}
	fit := st.fitted(draws.Thinned(bayes.ValidationDraws(len(d.y))))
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
	fit = st.fitted(draws.Thinned(draws.Len()))
	if err := fit.summarise(ctx, r); err != nil {
		return nil, err
	}
	r.Methods = st.methods() + " " + bayes.Procedure(&r.Posterior)
	model, err := st.model(ctx, draws, r.Parameters)
	return &analysis.Output{Result: r, Model: model, Extras: extras}, err
}

func (f fitted) summarise(ctx context.Context, r *Result) (err error) {
	if r.Varying, err = f.varyingEffects(ctx); err != nil {
		return err
	}
	if r.Variation, err = f.variation(ctx); err != nil {
		return err
	}
	if r.Effects, err = f.averageEffects(ctx); err != nil {
		return err
	}
	r.Constraints = f.constraints(r.Parameters)
	f.describe(r)
	return nil
}
