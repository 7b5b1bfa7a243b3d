package kernel

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
)

// dense copies the kernel among a problem's rows into a matrix without padding.
func dense(ctx context.Context, f function, p problem) (vec.Matrix, error) {
	g, err := gram{kernel: f, x: p.x}.hold(ctx, stats.Sequence(len(p.y)), &room{})
	out := vec.NewMatrix(len(p.y), len(p.y))
	for i := range out.Rows {
		copy(out.Row(i), g.values.Row(i))
	}
	return out, err
}

// ridged factorises K + ridge·W⁻¹.
func ridged(ctx context.Context, f function, p problem, ridge float64) (*linalg.Cholesky, error) {
	k, err := dense(ctx, f, p)
	if err != nil {
		return nil, err
	}
	for i, w := range p.weights {
		k.Row(i)[i] += ridge / w
	}
	return linalg.Factorise(ctx, k, linalg.Singular)
}

func everyRow(weights []float64, bias float64) solution {
	return solution{expansion: expansion{rows: stats.Sequence(len(weights)), weights: weights}, bias: bias, converged: true}
}

func denseCost(s learn.Shape, _ learn.Params) learn.Cost {
	n := float64(s.Rows)
	return learn.Cost{Seconds: n * n * (4e-11*float64(s.Features) + 1e-8 + 1e-10*n), Bytes: 16*n*n + 16*n*float64(s.Features), Instead: "svmRadial"}
}

// fitRegularised is kernel regularised least squares (Hainmueller and Hazlett 2014): c = (K + λI)⁻¹y, where
// K = exp(−‖x − z‖²/σ) on standardised columns.
func fitRegularised(ctx context.Context, d *learn.Data, params learn.Params, seed uint64) (learn.Model, error) {
	f := function{Kind: radial, Scale: 1 / params.Float("sigma")}
	return fit(ctx, d, f, seed, func(ctx context.Context, p problem, _ uint64) (trained, error) {
		factor, err := ridged(ctx, f, p, params.Float("lambda"))
		if err != nil {
			return trained{}, err
		}
		weights := slices.Clone(p.y)
		factor.Solve(weights)
		return trained{solution: everyRow(weights, 0)}, nil
	})
}

// leastSquaresMachine is the classifier of Suykens and Vandewalle (1999). With A = K + τI, it solves Aα + b = y and
// Σα = 0. Probabilities come from the exact leave-one-out values y − α/(A⁻¹ᵢᵢ − uᵢ²/Σu), where u = A⁻¹1 (Cawley 2006).
func leastSquaresMachine(k kind) fitter {
	return func(ctx context.Context, d *learn.Data, params learn.Params, seed uint64) (learn.Model, error) {
		f := kernelOf(k, params)
		return fit(ctx, d, f, seed, func(ctx context.Context, p problem, _ uint64) (trained, error) {
			factor, err := ridged(ctx, f, p, params.Float("tau"))
			if err != nil {
				return trained{}, err
			}
			alpha, u := slices.Clone(p.y), slices.Repeat([]float64{1}, len(p.y))
			factor.Solve(alpha)
			factor.Solve(u)
			total := floats.Sum(u)
			bias := floats.Sum(alpha) / total
			vec.Axpy(-bias, u, alpha)

			diagonal := make([]float64, len(p.y))
			err = factor.EachInverseRow(ctx, func(_ int, row []float64) {
				for i, v := range row {
					diagonal[i] += v * v
				}
			})
			heldOut := make([]float64, len(p.y))
			for i, y := range p.y {
				if value := y - alpha[i]/(diagonal[i]-u[i]*u[i]/total); !math.IsNaN(value) && !math.IsInf(value, 0) {
					heldOut[i] = value
				}
			}
			return trained{solution: everyRow(alpha, bias), link: platt(heldOut, p.y, p.weights)}, err
		})
	}
}
