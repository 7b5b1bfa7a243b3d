package linear

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

const (
	huber = 1.345 // 95% efficient for normal errors
	// normalMAD is the median absolute value of a standard normal.
	normalMAD = 0.6745
)

func rlm() *learn.Learner {
	return &learn.Learner{
		Description: learn.Description{
			Method: "rlm", Label: "Robust regression", Family: "Linear",
			Help:  "Linear regression that a few wild outcomes cannot pull about.",
			Tasks: []learn.Task{learn.Regression}, Needs: affine.Needs(), Weights: true,
		},
		Fit: fitRobust, FitsIntercept: true,
		Cost: func(s learn.Shape, _ learn.Params) learn.Cost { return gramCost(s, 20) },
		Load: affine.Load,
	}
}

// fitRobust is Huber's (1964) M-estimate, by least squares with weights min(1, 1.345·s/|r|), where
// s is the scaled median absolute residual, taken afresh each time. A case weight is an inverse
// variance.
func fitRobust(ctx context.Context, d *learn.Data, p learn.Params, _ uint64) (learn.Model, error) {
	const maxSteps, tolerance = 200, 1e-7
	r, err := newRegression(d, p)
	if err != nil {
		return nil, err
	}
	plain, err := r.fit(ctx)
	if err != nil {
		return nil, err
	}
	fit, residuals := plain, standardResiduals(d, plain)
	weights, converged := make([]float64, len(d.Y)), false
	bend, exact := bendOf(residuals), 1e-12*floats.Norm(residuals, math.Inf(1))
	for step := 0; step < maxSteps && !converged && bend > exact; step++ {
		for i, residual := range residuals {
			weights[i] = d.Weight(i) * min(1, bend/math.Abs(residual))
		}
		r.outcome.Weights = weights
		if fit, err = r.fit(ctx); err != nil {
			return nil, err
		}
		next := standardResiduals(d, fit)
		// The change is measured against the bend, as outliers would swamp the residuals' norm.
		converged = floats.Distance(next, residuals, math.Inf(1)) <= tolerance*bend
		residuals, bend = next, bendOf(next)
	}
	m := r.newModel(fit.Beta)
	m.estimates, m.df = plain.MarkAliased(m.estimates), float64(plain.ResidualDF)
	if m.stdErrors, err = plain.StandardErrors(ctx, huberVariance(residuals, bend, plain.Rank)); err != nil {
		return nil, err
	}
	m.warnOfAliases(plain.ResidualDF)
	switch {
	case bend <= exact || plain.ResidualDF <= 0:
		m.df = 0 // most rows are fitted exactly, which leaves no scale
	case !converged:
		m.NotConverged("Robust regression")
	}
	return m, nil
}

func standardResiduals(d *learn.Data, fit *glm.Fit) []float64 {
	residuals := floats.SubTo(make([]float64, len(d.Y)), d.Y, fit.Eta)
	for i, w := range d.Weights {
		residuals[i] *= math.Sqrt(w)
	}
	return residuals
}

// bendOf is the residual at which the loss turns from a square to a line.
func bendOf(residuals []float64) float64 {
	sizes := make([]float64, len(residuals))
	for i, r := range residuals {
		sizes[i] = math.Abs(r)
	}
	return huber * stats.Median(sizes) / normalMAD
}

// huberVariance is what multiplies (X'X)⁻¹ in the estimates' covariance (Huber 1981, section 7.6):
// κ²·Σψ²/(n − p) / mean(ψ′)², with κ = 1 + p·var(ψ′)/(n·mean(ψ′)²).
func huberVariance(residuals []float64, bend float64, rank int) float64 {
	n, p := float64(len(residuals)), float64(rank)
	squares, inside := 0.0, 0.0
	for _, r := range residuals {
		squares += min(r*r, bend*bend)
		if math.Abs(r) <= bend {
			inside++
		}
	}
	share := inside / n
	kappa := 1 + p*(1-share)/((n-1)*share)
	return kappa * kappa * squares / (n - p) / (share * share)
}
