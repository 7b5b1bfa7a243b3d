package match

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
)

// matrix is the covariates as a model takes them: dummy coded, with the mean in place of each missing
// value and a column that marks it.
type matrix struct {
	names   []string
	columns [][]float64
}

func (s *study) matrix(ctx context.Context) (matrix, error) {
	x, _, err := s.design.Matrix(ctx, s.rows.Table)
	if err != nil {
		return matrix{}, err
	}
	var m matrix
	for _, f := range x.Features {
		if err := ctx.Err(); err != nil {
			return matrix{}, err
		}
		values := f.Values
		if slices.ContainsFunc(values, math.IsNaN) {
			values = slices.Clone(values)
			fill := stats.Mean(values)
			if math.IsNaN(fill) {
				fill = 0
			}
			for row, x := range values {
				if math.IsNaN(x) {
					values[row] = fill
				}
			}
		}
		m.names, m.columns = append(m.names, f.Name), append(m.columns, values)
	}
	for _, f := range s.incomplete {
		m.names, m.columns = append(m.names, missingName(f)), append(m.columns, indicate(f.Values, math.IsNaN))
	}
	return m, nil
}

// scores is a fitted propensity model.
type scores struct {
	// propensity is each row's probability of treatment, and NaN outside the contrast.
	propensity   []float64
	coefficients []Coefficient
	fit          *regressionFit
}

// weigh gives a contrast's treatment as zeros and ones, and its rows' uses as weights.
func (c contrast) weigh(uses []int32) (treated, weights []float64) {
	treated, weights = make([]float64, len(uses)), make([]float64, len(uses))
	for _, row := range c.Treated {
		treated[row], weights[row] = 1, float64(uses[row])
	}
	for _, row := range c.Controls {
		weights[row] = float64(uses[row])
	}
	return treated, weights
}

func (s *study) everyRow() []int32 { return slices.Repeat([]int32{1}, s.size()) }

func (s *study) fitPropensity(ctx context.Context, x matrix, c contrast) (*scores, error) {
	treated, inside := c.weigh(s.everyRow())
	fit, err := newRegressionFit(ctx, x.columns, glm.Outcome{Family: glm.Binomial, Y: treated, Weights: inside})
	if err != nil {
		return nil, err
	}
	p := &scores{propensity: fit.Eta, fit: fit}
	for row, eta := range fit.Eta {
		// Vector arithmetic can differ in the last bit with a row's position. Rounding keeps that
		// from deciding between equal rows.
		if p.propensity[row] = math.Round(stats.Logistic(eta)*0x1p40) / 0x1p40; inside[row] == 0 {
			p.propensity[row] = math.NaN()
		}
	}
	names := append([]string{bayes.Intercept}, x.names...)
	errors, err := fit.StandardErrors(ctx, 1)
	if err != nil {
		return nil, err
	}
	estimates := fit.MarkAliased(fit.Beta)
	var diverging []string
	for _, j := range fit.Diverging {
		if estimates[j], errors[j] = math.NaN(), math.NaN(); j > 0 {
			diverging = append(diverging, names[j])
		}
	}
	for j, name := range names {
		p.coefficients = append(p.coefficients, Coefficient{name, report.Num(estimates[j]), report.Num(errors[j])})
	}
	propensity := learn.Feature{Values: p.propensity}
	if extentOf(propensity, c.Treated).low > extentOf(propensity, c.Controls).high && fit.Deviance < 1 {
		if diverging == nil {
			diverging = x.names
		}
		return nil, fault.Fieldf("formula", "The groups do not overlap: taken together, %s separate every treated row from every control%s. Use fewer covariates, or add comparable rows.",
			phrase.Terms(design.Categories(s.design), diverging, 5), s.against(c))
	}
	if diverging != nil {
		s.note(report.Notef("separation", "", "Some values of %s are found in only one group%s. Those rows have no counterpart, and the propensity model has no finite coefficient there.",
			phrase.Terms(design.Categories(s.design), diverging, 5), s.against(c)))
	}
	return p, nil
}
