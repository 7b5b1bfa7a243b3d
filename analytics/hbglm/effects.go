package hbglm

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// Limits that keep a result small enough for a page: of one term, and of all.
const (
	shownGroups  = 1000
	shownEffects = 5000
)

func (f fitted) varyingEffects(ctx context.Context, summary sampler.Parts[mcmc.Parameter]) ([]Varying, error) {
	alone, err := f.fitAlone(ctx, summary.Alpha)
	if err != nil {
		return nil, err
	}
	out := make([]Varying, f.Varying)
	return out, task.For(ctx, len(out), func(_, k int) error {
		average, spread := f.across(k)
		v := Varying{Term: f.varying.Names[k], Average: interval(average), Spread: interval(spread), Groups: f.ranked(k, summary.Beta, alone)}
		for j := 0; j < f.Groups && ctx.Err() == nil; j++ {
			switch share := shareAbove(f.draws.Beta[j*f.Varying+k], average); {
			case share > 0.975:
				v.Above++
			case share < 0.025:
				v.Below++
			}
		}
		out[k] = v
		return ctx.Err()
	})
}

// across gives draws of a term's average and standard deviation over groups. They are the
// population's, unless there is none or bounds have cut it, and then those of the groups at hand.
func (f fitted) across(k int) (average, spread []float64) {
	draws := len(f.draws.Beta[0])
	average, spread = make([]float64, draws), make([]float64, draws)
	if f.Upper > 0 && !bounded(f.bounds.beta) {
		for q, mean := range f.upper.Means {
			vec.Axpy(mean, f.draws.Theta[q*f.Varying+k], average)
		}
		for s, variance := range f.draws.Sigma[k*f.Varying+k] {
			spread[s] = math.Sqrt(variance)
		}
		return average, spread
	}
	for j := range f.Groups {
		vec.Axpy(1/float64(f.Groups), f.draws.Beta[j*f.Varying+k], average)
	}
	for j := range f.Groups {
		for s, effect := range f.draws.Beta[j*f.Varying+k] {
			spread[s] += (effect - average[s]) * (effect - average[s])
		}
	}
	for s, squares := range spread {
		spread[s] = math.Sqrt(squares / float64(f.Groups-1))
	}
	return average, spread
}

func interval(draws []float64) (i Interval) {
	i.Mean, i.Lower, i.Upper = bayes.Interval(draws)
	return i
}

func shareAbove(draws, others []float64) float64 {
	above := 0
	for s, x := range draws {
		if x > others[s] {
			above++
		}
	}
	return float64(above) / float64(len(draws))
}

func (f fitted) ranked(k int, beta []mcmc.Parameter, alone []float64) []GroupEffect {
	order := stats.Sequence(f.Groups)
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(beta[a*f.Varying+k].Mean, beta[b*f.Varying+k].Mean) })
	var out []GroupEffect
	for _, rank := range stats.Evenly(f.Groups, max(2, min(shownGroups, shownEffects/f.Varying))) {
		j := order[rank]
		p := beta[j*f.Varying+k]
		short := bayes.Rounded(report.Floats([]report.Num{p.Mean, p.Lower, p.Upper}))
		out = append(out, GroupEffect{
			Group: f.groups[j], Rank: rank + 1, Rows: f.starts[j+1] - f.starts[j],
			Interval: Interval{short[0], short[1], short[2]}, Alone: report.Num(alone[j*f.Varying+k]),
		})
	}
	return out
}

// fitAlone gives each group's maximum-likelihood coefficients, with the fixed effects held at
// their posterior means. They are NaN where the group's rows do not determine them all.
func (s *study) fitAlone(ctx context.Context, alpha []mcmc.Parameter) ([]float64, error) {
	all := s.regression(slices.Clone(s.offset))
	for f, column := range s.f {
		vec.Axpy(float64(alpha[f].Mean), column, all.Offset)
	}
	out := slices.Repeat([]float64{math.NaN()}, s.Groups*s.Varying)
	return out, task.For(ctx, s.Groups, func(_, j int) error {
		own := s.ofGroup(j, [][]float64{all.Y, all.Weights, all.Offset})
		fit, err := glm.Regress(ctx, s.ofGroup(j, s.x), false, glm.Outcome{Family: all.Family, Y: own[0], Weights: own[1], Offset: own[2]})
		if err == nil && fit.Converged && fit.Rank == s.Varying && len(fit.Diverging) == 0 {
			copy(out[j*s.Varying:], fit.Beta)
		}
		return ctx.Err()
	})
}
