package kernel

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
)

// relevanceMachine is Tipping's (2001) sparse Bayesian regression. Each row's weight has a normal prior of precision α.
// With γ = 1 − α·Σᵢᵢ, the updates α ← γ/μ² and σ² ← ‖y − Φμ‖²/(n − Σγ) raise the marginal likelihood, and send most
// precisions to infinity, which removes their rows.
func relevanceMachine(k kind) fitter {
	return func(ctx context.Context, d *learn.Data, params learn.Params, seed uint64) (learn.Model, error) {
		f := kernelOf(k, params)
		return fit(ctx, d, f, seed, func(ctx context.Context, p problem, _ uint64) (trained, error) {
			basis, err := dense(ctx, f, p)
			if err != nil {
				return trained{}, err
			}
			r, err := newRelevance(ctx, basis, p)
			for step := 0; step < 200 && err == nil && !r.settled; step++ {
				err = r.update(ctx)
			}
			return trained{solution: solution{expansion: expansion{rows: r.rows, weights: r.means}, converged: true}}, err
		})
	}
}

type relevance struct {
	problem
	basis, products vec.Matrix // Φ and Φ'WΦ, over all rows
	targets         []float64  // Φ'Wy
	// The rest follows the rows that remain.
	rows              []int
	precisions, means []float64
	noise             float64
	settled           bool
}

func newRelevance(ctx context.Context, basis vec.Matrix, p problem) (_ *relevance, err error) {
	n := len(p.y)
	r := &relevance{problem: p, basis: basis, rows: stats.Sequence(n), precisions: slices.Repeat([]float64{1e-4}, n), noise: 0.1}
	for i := range n {
		r.targets = append(r.targets, vec.WeightedDot(p.weights, basis.Row(i), p.y))
	}
	r.products, err = linalg.NewDesign(n, basis.RowViews()).Gram(ctx, p.weights)
	return r, err
}

func (r *relevance) update(ctx context.Context) error {
	information := r.products.Select(r.rows)
	for at, precision := range r.precisions {
		information.Row(at)[at] += r.noise * precision
	}
	factor, err := linalg.Factorise(ctx, information, linalg.Singular)
	if err != nil {
		return err
	}
	means, variances := stats.Gather(r.targets, r.rows), make([]float64, len(r.rows))
	factor.Solve(means)
	err = factor.EachInverseRow(ctx, func(_ int, row []float64) {
		for at, v := range row {
			variances[at] += r.noise * v * v
		}
	})
	residuals, determined := slices.Clone(r.y), 0.0
	rows, precisions := r.rows, r.precisions
	r.rows, r.precisions, r.means, r.settled = nil, nil, nil, true
	for at, row := range rows {
		vec.Axpy(-means[at], r.basis.Row(row), residuals)
		gamma := 1 - precisions[at]*variances[at]
		// A weight that moves no row by a thousandth of the outcome's deviation is dropped.
		if effect := means[at] * means[at] * r.products.Row(row)[row]; gamma <= 0 || effect < 1e-6 {
			r.settled = false
			continue
		}
		next := gamma / (means[at] * means[at])
		r.settled = r.settled && math.Abs(math.Log(next/precisions[at])) < 1e-2
		determined += gamma
		r.rows, r.precisions, r.means = append(r.rows, row), append(r.precisions, next), append(r.means, means[at])
	}
	r.noise = max(1e-8, vec.WeightedDot(r.weights, residuals, residuals)/max(1, float64(len(r.y))-determined))
	return err
}
