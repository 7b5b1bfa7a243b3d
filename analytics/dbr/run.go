package dbr

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/dbr/internal/sampler"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/markov"
	"github.com/foldwise/foldwise/analytics/internal/modelframe"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/internal/stats"
)

// Kind describes the analysis.
func Kind() analysis.Kind {
	return analysis.Kind{
		Name:      "dbr",
		Question:  "Explain a rating or survey score",
		Help:      "Find what goes with higher or lower answers on a scale, such as 1 to 10 or disagree to agree.",
		NewSpec:   func() analysis.Spec { return new(Spec) },
		NewResult: func() analysis.Result { return new(Result) },
		LoadModel: loadModel,
	}
}

// Check implements [analysis.Spec].
func (s *Spec) Check(ctx context.Context, in *analysis.Input) (*analysis.Preflight, error) {
	st, err := s.prepare(ctx, in)
	if err != nil {
		return nil, err
	}
	const secondsPerCase = 3e-7
	evaluations := len(st.problem.Answers) * (st.plan.Steps()*(1+st.problem.Size()-len(st.x))/2 + validationDraws)
	return &analysis.Preflight{Notes: st.rows.Notes, Seconds: secondsPerCase * float64(evaluations), Bytes: st.workingBytes() + st.plan.Bytes()}, nil
}

// Runner implements [analysis.Distributed].
func (s *Spec) Runner(ctx context.Context, in *analysis.Input) (task.Runner, error) {
	st, err := s.prepare(ctx, in)
	if err != nil {
		return nil, err
	}
	target, err := st.target(ctx)
	return target.Runner(), err
}

// Run implements [analysis.Spec].
func (s *Spec) Run(ctx context.Context, in *analysis.Input) (*analysis.Output, error) {
	st, err := s.prepare(ctx, in)
	if err != nil {
		return nil, err
	}
	target, err := st.target(ctx)
	if err != nil {
		return nil, err
	}
	r := &Result{Prior: cmp.Or(s.Prior, "weak")}
	draws, err := target.Run(ctx, in, st.plan, *s.Seed, &r.Posterior)
	if err != nil {
		return nil, err
	}
	draws.Plot(st.leading(), &r.Posterior)
	st.addFixedBuffers(r)
	extras, err := draws.Validate(ctx, st.observations(draws), &r.Posterior)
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
	if err := cmp.Or(st.compareShares(ctx, model, r), st.describe(model, r)); err != nil {
		return nil, err
	}
	return &analysis.Output{Result: r, Model: model, Extras: extras}, nil
}

// chain records in the user's units.
type chain struct {
	*sampler.Chain
	scaling modelframe.Scaling
}

func (c chain) Record(draw []float64) {
	c.Chain.Record(draw)
	c.scaling.Back(draw, 1)
}

var bufferNames = [2]string{"left_buffer", "right_buffer"}

func (s *study) target(ctx context.Context) (target markov.Target[sampler.State], err error) {
	model, err := sampler.New(ctx, s.problem)
	if errors.Is(err, sampler.ErrNoMode) {
		return target, fault.Fieldf("prior", "The answers in %q do not determine every parameter: there are too few rows or levels, or a predictor separates them perfectly. Use the weak prior, or fewer predictors.", s.outcome)
	} else if err != nil {
		return target, err
	}
	for _, term := range s.terms.Names {
		target.Names = append(target.Names, "beta["+term+"]")
	}
	target.Names = append(target.Names, "log_precision")
	for side, estimated := range s.problem.Estimate {
		if estimated {
			target.Names = append(target.Names, bufferNames[side])
		}
	}
	target.Resume = func(state sampler.State) markov.Chain[sampler.State] { return chain{model.Resume(state), s.scaling} }
	target.Start = func(ctx context.Context, rng *rand.Rand) (markov.Chain[sampler.State], error) {
		c, err := model.Start(ctx, rng)
		return chain{c, s.scaling}, err
	}
	return target, nil
}

// leading puts the precision and buffers among the first, however many coefficients there are.
func (s *study) leading() []int {
	all, terms := stats.Sequence(s.problem.Size()), len(s.x)
	first := min(terms, 3)
	return slices.Concat(all[:first], all[terms:], all[first:terms])
}

func (s *study) addFixedBuffers(r *Result) {
	for side, half := range sampler.HalfSteps(s.ladder.Values) {
		if value, none := report.Num(half), report.Undefined(); !s.problem.Estimate[side] {
			r.Parameters = slices.Insert(r.Parameters, len(s.x)+1+side, mcmc.Parameter{
				Name: bufferNames[side], Mean: value, Lower: value, Median: value, Upper: value, HPDLower: value, HPDUpper: value,
				Rhat: none, ESSBulk: none, ESSTail: none, Geweke: none,
			})
		}
	}
}

// columns gives at most so many draws of β, log φ and both buffers.
func (s *study) columns(draws *markov.Draws, most int) [][]float64 {
	columns := slices.Clone(draws.Thinned(most))
	for side, half := range sampler.HalfSteps(s.ladder.Values) {
		if !s.problem.Estimate[side] {
			columns = slices.Insert(columns, len(s.x)+1+side, slices.Repeat([]float64{half}, len(columns[0])))
		}
	}
	return columns
}
