package linear

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/report"
)

func lm() *learn.Learner {
	return &learn.Learner{
		Description: learn.Description{
			Method: "lm", Label: "Linear regression", Family: "Linear",
			Help:  "Gives each predictor one straight-line effect. Quick, and the easiest to explain.",
			Tasks: []learn.Task{learn.Regression}, Needs: affine.Needs(), Weights: true,
		},
		Fit: fitGLM, FitsIntercept: true,
		Cost: func(s learn.Shape, _ learn.Params) learn.Cost { return gramCost(s, 1) },
		Load: affine.Load,
	}
}

func generalisedLinear() *learn.Learner {
	return &learn.Learner{
		Description: learn.Description{
			Method: "glm", Label: "Generalised linear model", Family: "Linear",
			Help:  "Logistic regression for two classes; also models counts and skewed amounts. Each effect has an interval.",
			Tasks: []learn.Task{learn.Regression, learn.Binary}, Needs: affine.Needs(), Weights: true,
			Params: []learn.Param{familyParam()},
		},
		BinaryLabel: "Logistic regression",
		Fit:         fitGLM, FitsIntercept: true,
		Cost: func(s learn.Shape, _ learn.Params) learn.Cost { return gramCost(s, 7) },
		Load: affine.Load,
	}
}

func familyParam() learn.Param {
	return learn.Param{
		Name: "family", Label: "Kind of outcome", Type: learn.ChoiceParam,
		Help: "poisson suits counts, quasipoisson counts that vary more than that allows, and Gamma skewed positive amounts. " +
			"The default is binomial for two classes and gaussian for a number.",
		Choices: []string{"gaussian", "binomial", "poisson", "quasipoisson", "Gamma"},
	}
}

func fitGLM(ctx context.Context, d *learn.Data, p learn.Params, _ uint64) (learn.Model, error) {
	r, err := newRegression(d, p)
	if err != nil {
		return nil, err
	}
	fit, err := r.fit(ctx)
	if err != nil {
		return nil, err
	}
	m, err := r.model(ctx, fit)
	if err != nil {
		return nil, err
	}
	return m, nil
}

// regression is data and an outcome's family, with the features that are in the model.
type regression struct {
	data    *learn.Data
	outcome glm.Outcome
	// dispersed is set where the variance is estimated, rather than fixed by the mean.
	dispersed bool
	features  []int
}

func newRegression(d *learn.Data, p learn.Params) (*regression, error) {
	r := &regression{data: d, outcome: glm.Outcome{Y: d.Y, Weights: d.Weights}, features: stats.Sequence(len(d.X.Features))}
	name := p.Choice("family")
	switch least := slices.Min(d.Y); {
	case d.Task().IsClassification() && name != "" && name != "binomial":
		return nil, fault.Invalidf(`The %s family models a number, but the outcome is two classes. Remove family, or set task to "regression".`, name)
	case d.Task().IsClassification():
		r.outcome.Family, r.outcome.Y = glm.Binomial, affine.Indicator(d, d.Positive)
	case name == "binomial":
		return nil, fault.Invalidf("The binomial family needs an outcome of two classes, but this one is a number. Choose another family.")
	case name == "Gamma" && least <= 0:
		return nil, fault.Invalidf("The Gamma family needs an outcome above 0, but one value is %s. Choose another family.", report.Num(least))
	case name == "Gamma":
		r.outcome.Family, r.dispersed = glm.Gamma, true
	case name == "" || name == "gaussian":
		r.dispersed = true
	case least < 0:
		return nil, fault.Invalidf("The %s family needs an outcome of 0 or more, but one value is %s. Choose another family.", name, report.Num(least))
	default:
		r.outcome.Family, r.dispersed = glm.Poisson, name == "quasipoisson"
	}
	return r, nil
}

func (r *regression) columns() [][]float64 { return affine.Columns(r.data.X.Select(r.features)) }

func (r *regression) fit(ctx context.Context) (*glm.Fit, error) {
	return glm.Regress(ctx, r.columns(), !r.data.NoIntercept, r.outcome)
}

// places gives each coefficient's place among the intercept and all the data's features.
func (r *regression) places() []int {
	var places []int
	if !r.data.NoIntercept {
		places = append(places, 0)
	}
	for _, j := range r.features {
		places = append(places, j+1)
	}
	return places
}
