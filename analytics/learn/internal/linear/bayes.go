package linear

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

// The Cauchy priors' scales, on inputs that are centred and have a deviation of a half.
const slopeScale, interceptScale = 2.5, 10

func bayesglm() *learn.Learner {
	return &learn.Learner{
		Description: learn.Description{
			Method: "bayesglm", Label: "Bayesian linear model", Family: "Linear",
			Help:  "Linear or logistic regression with a mild prior, which keeps effects finite on small or separable data.",
			Tasks: []learn.Task{learn.Regression, learn.Binary}, Needs: affine.Needs(), Weights: true,
		},
		Fit: fitBayes, FitsIntercept: true,
		Cost: func(s learn.Shape, _ learn.Params) learn.Cost {
			cost, p := gramCost(s, 15), float64(s.Features)
			cost.Seconds += 3e-9 * p * p * p
			cost.Bytes += 8 * float64(s.Rows) * p
			return cost
		},
		Load: affine.Load,
	}
}

// fitBayes is the approximate EM of Gelman, Jakulin, Pittau and Su (2008). A Cauchy prior of scale
// s is a normal one of unknown variance, so each scoring step is followed by setting that
// variance to (β² + var β + s²)/2.
func fitBayes(ctx context.Context, d *learn.Data, p learn.Params, _ uint64) (learn.Model, error) {
	const maxSteps, tolerance = 500, 1e-6
	withIntercept := *d
	withIntercept.NoIntercept = false
	r, err := newRegression(&withIntercept, p)
	if err != nil {
		return nil, err
	}
	x, centres, scales := priorScaled(d.X)
	em := newCauchyEM(x, r)
	converged := false
	for step := 0; step < maxSteps && !converged; step++ {
		change, err := em.step(ctx)
		if err != nil {
			return nil, err
		}
		converged = step > 0 && change < tolerance
	}
	// The intercept in the features' own units is this combination of the coefficients.
	origin := floats.DivTo(make([]float64, len(scales)), centres, scales)
	floats.Scale(-1, origin)
	origin[0] = 1
	beta, stdErrors := floats.DivTo(make([]float64, len(scales)), em.Beta, scales), make([]float64, len(scales))
	for j, scale := range scales {
		stdErrors[j] = math.Sqrt(em.dispersion*em.inverse.Row(j)[j]) / scale
	}
	beta[0], stdErrors[0] = vec.Dot(origin, em.Beta), math.Sqrt(em.dispersion*em.inverse.Quadratic(origin))
	m := r.newModel(beta)
	m.stdErrors, m.df = stdErrors, math.Inf(1)
	if r.dispersed {
		m.df = em.df
	}
	if !converged {
		m.NotConverged("The Bayesian linear model")
	}
	return m, nil
}

// priorScaled centres each feature, and divides it by its range if it has two values, or else by
// twice its deviation. The intercept's column comes first.
func priorScaled(x *learn.Frame) (_ *linalg.Design, centres, scales []float64) {
	centres, scales = []float64{0}, []float64{1}
	columns := affine.Columns(x)
	for j, column := range columns {
		mean, sd := stats.MeanSD(column)
		low, high, scale := slices.Min(column), slices.Max(column), 2*sd
		if !slices.ContainsFunc(column, func(v float64) bool { return v != low && v != high }) {
			scale = cmp.Or(high-low, 1)
		}
		columns[j], centres, scales = affine.Standardised(column, mean, scale), append(centres, mean), append(scales, scale)
	}
	return linalg.NewDesign(x.Rows, linalg.WithOnes(x.Rows, columns)), centres, scales
}

// cauchyEM is the fit in progress.
type cauchyEM struct {
	*glm.IRLS
	rows      float64
	dispersed bool
	// unit multiplies the priors' scales: twice a numeric outcome's deviation, or else 1.
	unit           float64
	variances      []float64 // of the priors
	dispersion, df float64
	inverse        vec.Matrix // of the penalised information
}

func newCauchyEM(x *linalg.Design, r *regression) *cauchyEM {
	em := &cauchyEM{IRLS: glm.NewIRLS(x, r.outcome), rows: float64(x.Rows()), dispersed: r.dispersed, unit: 1, dispersion: 1}
	if _, sd := stats.MeanSD(r.outcome.Y); r.dispersed && sd > 0 {
		em.unit, em.dispersion = 2*sd, sd*sd/1e4
	}
	for j := range x.Width() {
		em.variances = append(em.variances, em.squaredScale(j))
	}
	return em
}

func (em *cauchyEM) squaredScale(j int) float64 {
	if j == 0 {
		return interceptScale * interceptScale * em.unit * em.unit
	}
	return slopeScale * slopeScale * em.unit * em.unit
}

// step gives the largest change in a coefficient, in units of the priors.
func (em *cauchyEM) step(ctx context.Context) (float64, error) {
	penalty, before := vec.NewSquare(len(em.variances)), make([]float64, len(em.variances))
	for j, variance := range em.variances {
		penalty.Row(j)[j] = em.dispersion / variance
	}
	copy(before, em.Beta)
	_, err := em.Step(ctx, penalty)
	if err != nil {
		return 0, err
	}
	if em.inverse, err = em.Factor.Inverse(ctx); err != nil {
		return 0, err
	}
	effective, last := 0.0, em.dispersion // the number of coefficients, allowing for shrinkage
	for j, beta := range em.Beta {
		v := em.inverse.Row(j)[j]
		if !em.Factor.Skipped(j) {
			effective += 1 - penalty.Row(j)[j]*v
		}
		em.variances[j] = (beta*beta + em.dispersion*v + em.squaredScale(j)) / 2
	}
	if em.df = em.rows - effective; em.dispersed {
		em.dispersion = max(1e-10*em.unit*em.unit, (em.Deviance+effective*last)/em.rows)
	}
	return floats.Distance(before, em.Beta, math.Inf(1)) / em.unit, nil
}
