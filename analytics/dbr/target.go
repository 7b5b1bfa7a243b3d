package dbr

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/foldwise/foldwise/analytics/dbr/internal/sampler"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/report"
)

// chain records in the user's units.
type chain struct {
	*sampler.Chain
	scaling bayes.Scaling
}

func (c chain) Record(draw []float64) {
	c.Chain.Record(draw)
	c.scaling.Back(draw, 1)
}

var bufferNames = [2]string{"left_buffer", "right_buffer"}

func (s *study) target(ctx context.Context) (target bayes.Target[sampler.State], err error) {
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
	target.Leading = s.leading()
	target.Resume = func(_ context.Context, state sampler.State) (bayes.Chain[sampler.State], error) {
		return chain{model.Resume(state), s.scaling}, nil
	}
	target.Start = func(ctx context.Context, rng *rand.Rand) (bayes.Chain[sampler.State], error) {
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
	for side, half := range sampler.HalfSteps(s.scale.Values) {
		if value, none := report.Num(half), report.Undefined(); !s.problem.Estimate[side] {
			r.Parameters = slices.Insert(r.Parameters, len(s.x)+1+side, mcmc.Parameter{
				Name: bufferNames[side], Mean: value, Lower: value, Median: value, Upper: value, HPDLower: value, HPDUpper: value,
				Rhat: none, ESSBulk: none, ESSTail: none, Geweke: none,
			})
		}
	}
}

// columns gives at most so many draws of β, log φ and both buffers.
func (s *study) columns(draws *bayes.Draws, most int) [][]float64 {
	columns := slices.Clone(draws.Thinned(most))
	for side, half := range sampler.HalfSteps(s.scale.Values) {
		if !s.problem.Estimate[side] {
			columns = slices.Insert(columns, len(s.x)+1+side, slices.Repeat([]float64{half}, len(columns[0])))
		}
	}
	return columns
}
