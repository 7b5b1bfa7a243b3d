// Package glmnet is the elastic net for Gaussian, binomial and multinomial outcomes (Friedman,
// Hastie and Tibshirani 2010). It minimises, over standardised predictors,
//
//	−ℓ(β)/Σw + λ(α‖β‖₁ + (1 − α)‖β‖²/2)
//
// by coordinate descent on successive quadratic approximations of ℓ, down a path of λ.
package glmnet

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/task"
)

// Tolerances are what one more step may still gain, as a share of the objective. That step is
// then taken, so the answer is closer than this. A fit's coefficients are read; a sweep only
// compares errors.
const (
	fitTolerance   = 1e-12
	sweepTolerance = 1e-7
)

// Learners lists the family.
func Learners() []*learn.Learner {
	return []*learn.Learner{affine.Sweeping(&learn.Learner{
		Description: learn.Description{
			Method: "glmnet", Label: "Elastic net", Family: "Penalised",
			Help:  "A linear model that shrinks its effects and drops weak ones. Good with many, or overlapping, columns.",
			Tasks: learn.AllTasks(), Needs: affine.Needs(), Weights: true,
			Params: []learn.Param{{
				Name: "lambda", Label: "Penalty", Help: "Larger values shrink the effects more.",
				Type: learn.NumberParam, Max: maxLambda, Tuned: true, Shared: true, HighIsSimple: true, Log: true,
			}, {
				Name: "alpha", Label: "Share of lasso", Help: "0 is ridge, which keeps every column; 1 is the lasso, which drops the most.",
				Type: learn.NumberParam, Max: 1, Tuned: true,
			}},
		},
		Grid: grid, Cost: cost, Load: affine.Load,
	}, search)}
}

const maxLambda = 1e18

// grid is caret's: α from 0.1 to 1, and λ evenly in its logarithm, strictly between the least
// value that drops every column at α = 0.5 and a small share of that.
func grid(d *learn.Data, length int) learn.Grid {
	top, span := 1.0, 1e-4
	if d.X.Rows < len(d.X.Features) {
		span = 1e-2
	}
	// A grid has no context, and takes one pass over the rows.
	alone := task.WithBudget(context.Background(), task.NewBudget(1))
	if start, err := newPath(alone, newProblem(d), 0.5, sweepTolerance); err == nil && start.steepest() > 1e-100 {
		top = min(start.steepest()/0.5, maxLambda)
	}
	alphas, lambdas := make([]float64, length), make([]float64, length)
	// A grid of several starts near the top, so that weak predictors can be shrunk nearly away.
	lead := 1.0
	if length > 1 {
		lead = 0.25
	}
	for i := range length {
		alphas[i] = math.Round(1e6*(0.1+0.9*float64(i)/float64(max(1, length-1)))) / 1e6
		lambdas[i] = top * math.Pow(span, (float64(i)+lead)/(float64(length-1)+lead+1))
	}
	return learn.Grid{"alpha": learn.Numbers(alphas...), "lambda": learn.Numbers(lambdas...)}
}

func cost(s learn.Shape, _ learn.Params) learn.Cost {
	n, p, scores := float64(s.Rows), float64(s.Features+1), 1.0
	if s.Task().IsMulticlass() {
		scores = float64(s.Classes)
	}
	if size := scores * p; usesHessian(s.Rows, s.Features+1, int(scores)) {
		c := learn.Cost{Seconds: n * size * (2e-8 + 2e-10*size), Bytes: 8 * (8*n*scores + 3*size*size)}
		if n*p >= 1<<21 && p >= 50 && n >= 100*size { // passes over the rows, which are shared out, then take most of the time
			c.Threads = 2
		}
		return c
	}
	return learn.Cost{Seconds: 2e-7 * n * p * scores, Bytes: 8 * (8*n*scores + 64*p*scores), Instead: "rpart"}
}

// search gives each candidate's model from one path, from the largest λ down.
func search(ctx context.Context, d *learn.Data, candidates []learn.Params) ([]learn.Model, error) {
	order, tolerance := stats.Sequence(len(candidates)), sweepTolerance
	if len(candidates) == 1 {
		tolerance = fitTolerance
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Compare(candidates[b].Float("lambda"), candidates[a].Float("lambda"))
	})
	p := newProblem(d)
	path, err := newPath(ctx, p, candidates[0].Float("alpha"), tolerance)
	if err != nil {
		return nil, err
	}
	models := make([]learn.Model, len(candidates))
	for _, i := range order {
		theta, converged, err := path.descend(ctx, candidates[i].Float("lambda"))
		if err != nil {
			return nil, err
		}
		m := p.model(theta)
		if !converged {
			m.NotConverged("The elastic net")
		}
		models[i] = m
	}
	return models, nil
}
