package hbglm

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
)

// noteWarnings checks the assumptions whose failure makes intervals too narrow, even when the chains agree.
func (f fitted) noteWarnings(ctx context.Context) error {
	if f.family == sampler.Gaussian {
		f.noteLittleNoise()
		return f.noteMixedLevels(ctx)
	}
	return cmp.Or(f.noteOverdispersion(ctx), f.noteSeparation(ctx), f.noteMixedLevels(ctx))
}

// noteRepeatedSubjects warns of people with several rows who are neither the groups nor in the model.
func (s *study) noteRepeatedSubjects() {
	modelled := slices.Concat(s.varying.Design.Columns(), s.fixed.Design.Columns(), []string{s.group, s.name})
	if people, found := design.RepeatedSubjects(s.rows.Table, modelled...); found && people.Count != s.Groups {
		s.note(people.Dependence("Make them the groups, or keep one row for each."))
	}
}

// noteOverdispersion sets Pearson's χ² at draws of the parameters beside its mean and variance
// under the model. A yes or no cannot be overdispersed.
func (f fitted) noteOverdispersion(ctx context.Context) error {
	const sets, leastRatio, leastZ = 15, 1.2, 3
	if f.classes != nil {
		return nil
	}
	rows := f.someRows()
	var ratios, scores []float64
	for _, draw := range stats.Evenly(len(f.draws.Beta[0]), sets) {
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
		f.note(report.Notef("overdispersed", f.name,
			"%q varies about %s times as much as a %s count can, so the intervals of effects may need to be %s times as wide. Add the predictors that are missing, or model its %s as a measurement.",
			f.name, report.Figure(ratio, 2), f.family, report.Figure(math.Sqrt(ratio), 2), map[sampler.Family]string{sampler.Poisson: "logarithm", sampler.Binomial: "share"}[f.family]).Warn())
	}
	return nil
}

// noteSeparation warns of an effect that the likelihood alone would let grow for ever.
func (s *study) noteSeparation(ctx context.Context) error {
	columns, err := s.sharedColumns(ctx)
	if err != nil {
		return err
	}
	fit, err := glm.Regress(ctx, columns, false, s.regression(s.offset))
	if err != nil {
		return err
	}
	if at := slices.IndexFunc(fit.Diverging, func(c int) bool { return !constant(columns[c]) }); at >= 0 {
		s.note(report.Notef("separation", s.name,
			"The term %q tells some values of %q without error. The data give the direction of its effect, but its size and the far end of its interval come from the prior.",
			s.sharedName(fit.Diverging[at]), s.name).Warn())
	}
	return nil
}

// sharedName names one of [study.sharedColumns].
func (s *study) sharedName(c int) string {
	leading := max(s.Upper, 1) * s.Varying
	if c >= leading {
		return s.fixed.Names[c-leading]
	}
	q, k := c/s.Varying, c%s.Varying
	switch {
	case s.Upper == 0 || constant(s.z[q]):
		return s.varying.Names[k]
	case constant(s.x[k]):
		return s.upper.Names[q]
	}
	return s.upper.Names[q] + ":" + s.varying.Names[k]
}
