package lifetime

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// Cox maximises the partial likelihood. x has at least one column, and is standardised.
func Cox(ctx context.Context, s Sample, x *linalg.Design) (*Regression, error) {
	p, eta := newPartial(s), make([]float64, s.Len())
	fit, err := concave{
		value: func(beta []float64) float64 {
			x.Mul(eta, beta)
			return p.evaluate(eta)
		},
		derivatives: func() ([]float64, vec.Matrix, error) { return p.derivatives(ctx, x, nil) },
	}.maximise(ctx, make([]float64, x.Width()))
	if err != nil {
		return nil, err
	}
	fit.Baseline = p.baseline()
	return fit, nil
}

// Proportionality tests, for each set of columns, whether its effect in a Cox fit stays the same
// over time. It is the score test for adding x·g(t), where g is one minus the Kaplan-Meier curve
// just before t (Grambsch and Therneau 1994). With I(w) the information under time weights w, the
// score's variance is I(g²) − I(g)·I(1)⁻¹·I(g).
func Proportionality(ctx context.Context, s Sample, x *linalg.Design, beta []float64, sets [][]int) ([]Test, error) {
	p, eta := newPartial(s), make([]float64, s.Len())
	x.Mul(eta, beta)
	p.evaluate(eta)
	curve := KaplanMeier(s)
	g, squared := make([]float64, len(curve)), make([]float64, len(curve))
	for k := 1; k < len(curve); k++ {
		g[k] = 1 - curve[k-1].Survival
		squared[k] = g[k] * g[k]
	}

	_, plain, err := p.derivatives(ctx, x, nil)
	if err != nil {
		return nil, err
	}
	score, cross, err := p.derivatives(ctx, x, g)
	if err != nil {
		return nil, err
	}
	_, variance, err := p.derivatives(ctx, x, squared)
	if err != nil {
		return nil, err
	}
	factor, err := linalg.Factorise(ctx, plain, singular)
	if err != nil {
		return nil, err
	}
	solved := cross.Clone()
	for a := range beta {
		factor.Solve(solved.Row(a))
		for b := range beta {
			variance.Row(a)[b] -= floats.Dot(solved.Row(a), cross.Row(b))
		}
	}

	tests := make([]Test, len(sets))
	for i, set := range sets {
		if tests[i], err = scoreTest(ctx, stats.Gather(score, set), variance.Select(set)); err != nil {
			return nil, err
		}
	}
	return tests, nil
}
