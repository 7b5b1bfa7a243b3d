package match

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/report"
)

// adjust regresses the matched rows' outcome on the treatment and the covariates (Rubin 1979). Errors
// are clustered by matched set, which keeps them valid when that regression is wrong (Abadie and
// Spiess 2022). Where controls are reused or the sets are unknown, each row is a cluster, weighted by
// its uses. It gives nil where there are too few rows to trust the regression.
func (r *run) adjust(ctx context.Context, x matrix, c contrast) (*Interval, error) {
	const rowsPerTerm = 5
	_, distinct := c.sizes(r.match)
	rows := distinct.Treated + distinct.Control
	if rows < rowsPerTerm*(len(x.columns)+2) {
		return nil, nil
	}
	treated, weights := c.weigh(r.match)
	fit, err := newRegressionFit(ctx, append([][]float64{treated}, x.columns...), glm.Outcome{Y: r.outcome, Weights: weights})
	if err != nil {
		return nil, err
	}
	ofTreatment := make([]float64, len(fit.Beta))
	ofTreatment[1] = 1
	totals := [2]float64{floats.Sum(weights) - vec.Dot(weights, treated), vec.Dot(weights, treated)}
	inflation := math.Sqrt(float64(rows) / float64(rows-fit.Rank))
	l := linearised{value: fit.Beta[1], influence: make([]float64, r.size())}
	for row, s := range fit.sensitivity(ofTreatment) {
		if weights[row] == 0 {
			continue
		}
		set := row
		if r.sets != nil {
			set = int(r.sets[row])
		}
		leverage := min(weights[row]/totals[int(treated[row])], 0.5)
		l.influence[set] += inflation * s * weights[row] * (r.outcome[row] - fit.Eta[row]) / (1 - leverage)
	}
	return new(r.interval(l.estimate())), nil
}

// fewEvents reports whether a yes/no outcome is so rare, or so common, in a matched group that an
// interval from a standard error would be too narrow.
func (r *run) fewEvents(c contrast) bool {
	const least = 5
	treated, control := c.Describe(r.outcome, r.match)
	return r.event != "" && min(treated.Effective*min(treated.Mean, 1-treated.Mean), control.Effective*min(control.Mean, 1-control.Mean)) < least
}

// rosenbaumGamma bounds hidden bias in matched pairs, by the signed-rank test on their differences in
// residuals from a regression on the covariates (Rosenbaum 2002). It is undefined without pairs.
func (r *run) rosenbaumGamma(ctx context.Context, x matrix, c contrast) (report.Num, error) {
	if r.sets == nil {
		return report.Undefined(), nil
	}
	if all, _ := c.sizes(r.match); all.Treated != all.Control {
		return report.Undefined(), nil
	}
	_, weights := c.weigh(r.match)
	fit, err := glm.Regress(ctx, x.columns, true, glm.Outcome{Y: r.outcome, Weights: weights})
	if err != nil {
		return 0, err
	}
	residuals := floats.SubTo(fit.Eta, r.outcome, fit.Eta)
	var differences []float64
	for _, row := range c.Controls {
		if r.match[row] > 0 {
			differences = append(differences, residuals[r.sets[row]]-residuals[row])
		}
	}
	return report.Num(signedRankGamma(differences)), nil
}
