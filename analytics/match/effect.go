package match

import (
	"context"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/match/internal/twosample"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

func (r *run) effect(ctx context.Context, k int) (*Effect, error) {
	c := r.contrasts[k]
	difference := twosample.MeanDifference
	if r.event != "" {
		difference = twosample.ShareDifference
	}
	estimate := func(uses []int32) twosample.Estimate { return difference(c.Describe(r.outcome, uses)) }
	e := &Effect{Unadjusted: report.Num(estimate(r.everyRow()).Value), Matched: r.interval(estimate(r.match)), Samples: make([]report.Num, r.samples)}
	estimates := make([]twosample.Estimate, r.samples)
	err := task.For(ctx, r.samples, func(_, i int) error {
		estimates[i] = estimate(r.drawn[i])
		e.Samples[i] = report.Num(estimates[i].Value)
		return nil
	})
	if err != nil {
		return nil, err
	}
	// Bins balance more coarsely than the match does, and that bias does not shrink with more rows.
	e.Augmented = r.interval(twosample.Pool(estimates).Towards(float64(e.Matched.Estimate)))
	e.Regression = r.adjusted[k]
	return e, nil
}

func (r *run) interval(e twosample.Estimate) Interval {
	lower, upper := e.Value-e.Below, e.Value+e.Above
	if r.event != "" {
		lower, upper = max(lower, -1), min(upper, 1)
	}
	return Interval{report.Num(e.Value), report.Num(lower), report.Num(upper)}
}

// regression is the treatment's coefficient when the matched rows' outcome is regressed on it and
// the covariates (Rubin 1979). It is undefined where there are too few rows to trust that.
func (r *run) regression(ctx context.Context, x matrix, c contrast) (report.Num, error) {
	const rowsPerTerm = 5
	if _, distinct := c.sizes(r.match); distinct.Treated+distinct.Control < rowsPerTerm*(len(x.columns)+2) {
		return report.Undefined(), nil
	}
	treated, weights := c.weigh(r.match)
	fit, err := glm.Regress(ctx, append([][]float64{treated}, x.columns...), true, glm.Outcome{Y: r.outcome, Weights: weights})
	if err != nil {
		return 0, err
	}
	return report.Num(fit.MarkAliased(fit.Beta)[1]), nil
}

// sizes counts a sample's rows with their repeats, and without.
func (c contrast) sizes(uses []int32) (all, distinct Sizes) {
	for _, row := range c.Treated {
		all.Treated, distinct.Treated = all.Treated+int(uses[row]), distinct.Treated+int(min(uses[row], 1))
	}
	for _, row := range c.Controls {
		all.Control, distinct.Control = all.Control+int(uses[row]), distinct.Control+int(min(uses[row], 1))
	}
	return all, distinct
}
