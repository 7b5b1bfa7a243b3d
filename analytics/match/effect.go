package match

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/match/internal/twosample"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// The values of [Effect.Headline].
const (
	byMatch        = "matched"
	byAdjustment   = "adjusted"
	byWeighting    = "weighted"
	byDoublyRobust = "doubly_robust"
)

func (r *run) difference(c contrast, uses []int32) twosample.Estimate {
	if r.event != "" {
		return twosample.ShareDifference(c.Describe(r.outcome, uses))
	}
	return twosample.MeanDifference(c.Describe(r.outcome, uses))
}

// estimateEffect fills in all of a comparison's effect but what the samples add.
func (r *run) estimateEffect(ctx context.Context, x matrix, k int) (err error) {
	c := r.contrasts[k]
	e := &Effect{
		Estimand: string(r.estimand), Headline: byMatch, Regression: report.Undefined(),
		Unadjusted: report.Num(r.difference(c, r.everyRow()).Value), Matched: r.interval(r.difference(c, r.match)),
	}
	r.comparisons[k].Effect = e
	if e.Adjusted, err = r.adjust(ctx, x, c); err != nil {
		return err
	}
	if e.Adjusted != nil {
		e.Regression = e.Adjusted.Estimate
		if e.Adjusted.Lower.Defined() && !r.fewEvents(c) {
			e.Headline = byAdjustment
		}
	}
	weightedMean, err := r.estimateByWeights(ctx, x, k)
	if err != nil {
		return err
	}
	treated, control := c.Describe(r.outcome, r.match)
	if r.estimand != onTreated {
		treated.Mean, e.Headline = weightedMean, byWeighting
		if e.DoublyRobust != nil {
			e.Headline = byDoublyRobust
		}
	}
	e.Sensitivity = new(r.sensitivity(e.headline(), treated.Mean, math.Sqrt((treated.Variance+control.Variance)/2)))
	e.Sensitivity.Gamma, err = r.rosenbaumGamma(ctx, x, c)
	return err
}

// estimateByWeights fills in the weighted and the doubly robust estimates, and the subgroups. It
// gives the treated rows' weighted mean outcome.
func (r *run) estimateByWeights(ctx context.Context, x matrix, k int) (treatedMean float64, err error) {
	const rowsPerTerm = 3
	c, into := r.contrasts[k], &r.comparisons[k]
	treated, _ := c.weigh(r.everyRow())
	w := &weighter{estimand: r.estimand, treated: treated, y: r.outcome, propensity: nuisance{mean: r.scores[k].propensity, fit: r.scores[k].fit}}
	rows := slices.DeleteFunc(stats.Sequence(r.size()), func(row int) bool { return math.IsNaN(w.propensity.mean[row]) })
	columns := slices.Concat(x.columns, r.subgroupColumns())
	if len(rows) < r.size() {
		for j, column := range columns {
			columns[j] = stats.Gather(column, rows)
		}
		w.treated, w.y = stats.Gather(w.treated, rows), stats.Gather(w.y, rows)
		w.propensity = nuisance{mean: stats.Gather(w.propensity.mean, rows), fit: w.propensity.fit.onRows(columns[:len(x.columns)])}
	}
	into.Effect.Weighted = r.weighting(w, c, rows)
	treatedMean = w.groupMeans(w.y)[1]

	modelled := len(c.Controls)
	if r.estimand != onTreated {
		modelled = min(modelled, len(c.Treated))
	}
	if int(floats.Sum(w.treated)) >= leastInSubgroup && modelled >= max(fewRows, rowsPerTerm*(len(columns)+1)) {
		if w, err = r.newCrossFitter(columns, w.treated).doublyRobust(ctx, w.treated, w.y); err != nil {
			return 0, err
		}
		into.Effect.DoublyRobust = r.weighting(w, c, rows)
	}
	r.estimateSubgroups(ctx, w, rows, into)
	return treatedMean, ctx.Err()
}

// headline is the estimate that the verdict gives.
func (e *Effect) headline() Interval {
	switch e.Headline {
	case byAdjustment:
		return *e.Adjusted
	case byWeighting:
		return e.Weighted.Interval
	case byDoublyRobust:
		return e.DoublyRobust.Interval
	}
	return e.Matched
}

// addSamples fills in the effect in each sample, and their pooled estimate.
func (r *run) addSamples(ctx context.Context, c contrast, e *Effect) error {
	estimates := make([]twosample.Estimate, r.samples)
	e.Samples = make([]report.Num, r.samples)
	err := task.For(ctx, r.samples, func(_, i int) error {
		estimates[i] = r.difference(c, r.drawn[i])
		e.Samples[i] = report.Num(estimates[i].Value)
		return nil
	})
	// Bins balance more coarsely than the match does, and that bias does not shrink with more rows.
	e.Augmented = r.interval(twosample.Pool(estimates).Towards(float64(e.Matched.Estimate)))
	return err
}

func (s *study) interval(e twosample.Estimate) Interval {
	lower, upper := e.Value-e.Below, e.Value+e.Above
	if s.event != "" {
		lower, upper = max(lower, -1), min(upper, 1)
	}
	return Interval{report.Num(e.Value), report.Num(lower), report.Num(upper)}
}

func undefinedInterval() Interval {
	return Interval{report.Undefined(), report.Undefined(), report.Undefined()}
}

// sizes counts a sample's rows with their repeats, and without.
func (c contrast) sizes(uses []int32) (all, distinct Sizes) {
	for _, row := range c.Treated {
		all.Treated += int(uses[row])
		distinct.Treated += int(min(uses[row], 1))
	}
	for _, row := range c.Controls {
		all.Control += int(uses[row])
		distinct.Control += int(min(uses[row], 1))
	}
	return all, distinct
}
