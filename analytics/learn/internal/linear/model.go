package linear

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/report"
)

// model is a freshly fitted model of one score, with what is known of its coefficients.
type model struct {
	affine.Model
	affine.Warnings
	terms  []string // the intercept and every feature
	places []int    // of each coefficient among the terms
	ratio  string

	estimates []float64 // NaN where aliased
	stdErrors []float64
	df        float64 // of the t distribution; 0 where intervals would not be valid
	diverging []int
}

// newModel spreads the coefficients over all the data's features.
func (r *regression) newModel(beta []float64) *model {
	m := &model{terms: affine.Terms(r.data.X), places: r.places(), estimates: slices.Clone(beta)}
	spread := make([]float64, len(m.terms))
	for j, place := range m.places {
		spread[place] = beta[j]
	}
	switch r.outcome.Family {
	case glm.Gaussian:
		m.Model = affine.Single(affine.Identity, spread)
	case glm.Binomial:
		m.Model, m.ratio = affine.Odds(spread, r.data.Positive), "odds"
	default:
		m.Model, m.ratio = affine.Single(affine.Log, spread), "rate"
	}
	return m
}

// model describes a maximum-likelihood fit.
func (r *regression) model(ctx context.Context, fit *glm.Fit) (_ *model, err error) {
	m, dispersion := r.newModel(fit.Beta), 1.0
	m.estimates, m.df, m.diverging = fit.MarkAliased(m.estimates), math.Inf(1), fit.Diverging
	if r.dispersed {
		dispersion, m.df = fit.Dispersion(), float64(fit.ResidualDF)
	}
	if m.stdErrors, err = fit.StandardErrors(ctx, dispersion); err != nil {
		return nil, err
	}
	if r.data.Survey != nil {
		if m.stdErrors, m.df, err = r.surveyErrors(ctx, fit); err != nil {
			return nil, err
		}
	}
	m.warnOfAliases(fit.ResidualDF)
	switch {
	case len(fit.Diverging) > 0:
		m.warnOfSeparation(r.outcome.Family)
	case !fit.Converged:
		m.NotConverged("The generalised linear model")
		m.df = 0
	case r.outcome.Family == glm.Poisson && !r.dispersed && r.data.Survey == nil && overdispersed(fit):
		m.Warn("overdispersion", "", "The counts vary %s times as much as the Poisson family allows, so its intervals are too narrow. "+
			"The quasipoisson family widens them.", report.Figure(fit.Dispersion(), 2))
	}
	return m, nil
}

// overdispersed reports a Pearson statistic that is both well beyond chance and large enough to
// matter.
func overdispersed(fit *glm.Fit) bool {
	return fit.Dispersion() > max(1.5, 1+4*math.Sqrt(2/float64(fit.ResidualDF)))
}

func (m *model) warnOfAliases(df int) {
	var names []string
	for j, estimate := range m.estimates {
		if math.IsNaN(estimate) {
			names = append(names, m.terms[m.places[j]])
		}
	}
	switch {
	case df <= 0:
		m.Warn("saturated", "", "There are no more rows than coefficients, so the linear model fits them exactly and tells little. "+
			"Use fewer columns, or glmnet.")
	case len(names) > 0:
		m.Warn("aliased", "", "The linear model has no estimate for %s, which earlier terms already explain.", report.List(names, 5))
	}
}

func (m *model) warnOfSeparation(family glm.Family) {
	var names []string
	for _, j := range m.diverging {
		if m.places[j] > 0 {
			names = append(names, m.terms[m.places[j]])
		}
	}
	if len(names) == 0 {
		m.Warn("separation", "", "Every training row has the same outcome, so the model has no finite estimate.")
		return
	}
	what := "The classes can be told apart without error, in some rows or all,"
	if family == glm.Poisson {
		what = "Rows whose counts are all 0 can be picked out"
	}
	m.Warn("separation", names[0], "%s by %s. Those effects have no finite estimate, so they get no interval and the predictions "+
		"there are too sure. bayesglm and glmnet give finite ones.", what, report.List(names, 5))
}

// Coefficients implements [learn.Linear].
func (m *model) Coefficients() []learn.Coefficient {
	out := make([]learn.Coefficient, len(m.places))
	for j, stdError := range m.stdErrors {
		df := m.df
		if slices.Contains(m.diverging, j) {
			df = 0
		}
		out[j] = affine.Wald(m.terms[m.places[j]], m.estimates[j], stdError, df)
		out[j].Ratio = m.ratio
	}
	return out
}

// Importance is each slope's |t|, and 0 where it has none.
func (m *model) Importance() []float64 {
	out := make([]float64, len(m.terms))
	for j, stdError := range m.stdErrors {
		out[m.places[j]] = absoluteT(m.estimates[j], stdError)
	}
	return out[1:]
}

func absoluteT(estimate, stdError float64) float64 {
	if t := report.Num(math.Abs(estimate / stdError)); t.Defined() {
		return float64(t)
	}
	return 0
}
