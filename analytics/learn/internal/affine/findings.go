package affine

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
)

// InterceptTerm is R's name for the intercept.
const InterceptTerm = "(Intercept)"

// Terms names the intercept and then the features.
func Terms(x *learn.Frame) []string {
	terms := []string{InterceptTerm}
	for j := range x.Features {
		terms = append(terms, x.Features[j].Name)
	}
	return terms
}

// Warnings makes the model that embeds it a [learn.Noticer].
type Warnings struct{ list []learn.Notice }

// Notices implements [learn.Noticer].
func (r *Warnings) Notices() []learn.Notice { return r.list }

// Warn adds a notice. feature may be empty.
func (r *Warnings) Warn(code, feature, format string, args ...any) {
	r.list = append(r.list, learn.Notice{Code: code, Feature: feature, Message: fmt.Sprintf(format, args...)})
}

// NotConverged says that the named thing stopped short.
func (r *Warnings) NotConverged(what string) {
	r.Warn("not_converged", "", "%s did not settle within its limit of steps, so its estimates may be off.", what)
}

// Wald gives a coefficient its 95% interval and two-sided p-value, from Student's t, or from the
// normal distribution where df is infinite.
func Wald(term string, estimate, stdError, df float64) learn.Coefficient {
	c := learn.NewCoefficient(term, estimate)
	c.StdError = report.Num(stdError)
	if !c.Estimate.Defined() || !c.StdError.Defined() || stdError == 0 || df <= 0 {
		return c
	}
	var reference interface {
		Quantile(p float64) float64
		CDF(x float64) float64
	} = distuv.UnitNormal
	if !math.IsInf(df, 1) {
		reference = distuv.StudentsT{Sigma: 1, Nu: df}
	}
	margin := reference.Quantile(0.975) * stdError
	c.Lower, c.Upper = report.Num(estimate-margin), report.Num(estimate+margin)
	c.P = report.Num(2 * reference.CDF(-math.Abs(estimate/stdError)))
	return c
}

// Slopes lists the coefficients of one score, without uncertainty. class may be nil.
func Slopes(terms []string, beta []float64, class *int, ratio string) []learn.Coefficient {
	out := make([]learn.Coefficient, len(terms))
	for j, term := range terms {
		out[j] = learn.NewCoefficient(term, beta[j])
		out[j].Class, out[j].Ratio = class, ratio
	}
	return out
}
