package hbglm

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
)

// noteWarnings checks the assumptions whose failure makes intervals too narrow, even when the chains agree.
func (f fitted) noteWarnings(ctx context.Context) error {
	if f.family == sampler.Gaussian {
		f.noteLittleNoise()
	} else if err := cmp.Or(f.noteOverdispersion(ctx), f.noteSeparation(ctx)); err != nil {
		return err
	}
	r, err := f.meanScores(ctx)
	if err != nil {
		return err
	}
	f.noteMixedLevels(r)
	// The remaining tests take the family's variance for granted.
	if slices.ContainsFunc(f.rows.Notes, func(n report.Note) bool { return n.Code == "overdispersed" || n.Code == "no_noise" }) {
		return nil
	}
	f.noteVaryingSlope(r)
	return f.noteHiddenNesting(r)
}

// noteOverdispersion sets Pearson's χ² at draws of the parameters beside its mean and variance
// under the model. A yes or no cannot be overdispersed.
func (f fitted) noteOverdispersion(ctx context.Context) error {
	const sets, leastRatio, leastZ = 15, 1.2, 3
	if f.classes != nil || f.family == sampler.NegativeBinomial {
		return nil
	}
	rows := f.someRows()
	var ratios, scores []float64
	for _, draw := range stats.Evenly(f.count, sets) {
		distributions, err := f.distributions(ctx, rows, draw)
		if err != nil {
			return err
		}
		var sum, mean, variance float64
		for i, row := range rows {
			square, itsVariance := distributions[i].Pearson(f.y[row])
			w := f.weights[row]
			sum, mean, variance = sum+w*square, mean+w, variance+w*itsVariance
		}
		ratios, scores = append(ratios, sum/mean), append(scores, (sum-mean)/math.Sqrt(variance))
	}
	if ratio := stats.Nth(ratios, len(ratios)/2); ratio > leastRatio && stats.Nth(scores, len(scores)/2) > leastZ {
		n := report.Notef("overdispersed", f.name, "%q varies about %s times as much as a %s count can, so the intervals of effects may need to be %s times as wide.",
			f.name, report.Figure(ratio, 2), f.family, report.Figure(math.Sqrt(ratio), 2)).Warn()
		if f.family == sampler.Poisson {
			n.Message += " Use the negative binomial family, which allows for that."
			n = n.WithRemedy("Use the negative binomial", "family", sampler.NegativeBinomial)
		} else {
			n.Message += " Add the predictors that are missing, or group by a column that numbers the rows."
		}
		f.note(n)
	}
	return nil
}

// noteSeparation warns of an effect that the likelihood alone would let grow for ever.
func (f fitted) noteSeparation(ctx context.Context) error {
	columns, err := f.population.training(ctx)
	if err != nil {
		return err
	}
	fit, err := glm.Regress(ctx, columns, false, f.regression(f.offset))
	if err != nil {
		return err
	}
	if at := slices.IndexFunc(fit.Diverging, func(c int) bool { return !constant(columns[c]) }); at >= 0 {
		f.note(report.Notef("separation", f.name,
			"The term %q tells some values of %q without error. The data give the direction of its effect, but its size and the far end of its interval come from the prior.",
			f.population.names[fit.Diverging[at]], f.name).Warn())
	}
	return nil
}
