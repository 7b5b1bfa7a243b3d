package linear

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

func leapForward() *learn.Learner {
	l := subsetLearner(forwardOrder)
	l.Method, l.Label = "leapForward", "Forward selection"
	l.Help = "Linear regression that adds the most helpful column, one at a time, up to a set number."
	l.Cost = func(s learn.Shape, p learn.Params) learn.Cost {
		cells := float64(s.Rows) * float64(s.Features+1)
		return learn.Cost{Seconds: 2e-9 * cells * float64(2+min(p.Int("nvmax"), s.Features)), Bytes: 8 * cells, Instead: "glmnet"}
	}
	return l
}

func leapBackward() *learn.Learner {
	l := subsetLearner(backwardOrder)
	l.Method, l.Label = "leapBackward", "Backward selection"
	l.Help = "Linear regression that drops the least helpful column, one at a time, down to a set number."
	l.Cost, l.Validate = backwardCost, refuseWide(l.Method)
	return l
}

// ordering lists features so that a search's subset of each size up to most comes first.
type ordering func(ctx context.Context, r *regression, most int) ([]int, error)

func subsetLearner(order ordering) *learn.Learner {
	// search gives each candidate's model from one ordering.
	search := func(ctx context.Context, d *learn.Data, candidates []learn.Params) ([]learn.Model, error) {
		r, err := newRegression(d, nil)
		if err != nil {
			return nil, err
		}
		features, err := order(ctx, r, affine.Largest(candidates, "nvmax"))
		if err != nil {
			return nil, err
		}
		models := make([]learn.Model, len(candidates))
		for i, p := range candidates {
			if models[i], err = r.with(features[:min(p.Int("nvmax"), len(features))]).selected(ctx); err != nil {
				return nil, err
			}
		}
		return models, nil
	}
	l := lm()
	l.Params = []learn.Param{{
		Name: "nvmax", Label: "Columns kept", Help: "How many columns the model has. Each of a category's dummies counts as one.",
		Type: learn.IntegerParam, Min: 1, Max: 1e4, Tuned: true, Shared: true,
	}}
	l.Grid = func(d *learn.Data, length int) learn.Grid {
		return learn.Grid{"nvmax": affine.Counts(min(len(d.X.Features), d.X.Rows/3, 50), length)}
	}
	return affine.Sweeping(l, search)
}

// forwardOrder keeps every column's residual on those chosen so far, by modified Gram-Schmidt, and
// takes the one that explains the most of the outcome's residual (Miller 2002).
func forwardOrder(ctx context.Context, r *regression, most int) ([]int, error) {
	d := r.data
	shares := affine.Shares(d)
	columns := append(affine.Columns(d.X), d.Y)
	floors := make([]float64, len(columns))
	for j, column := range columns {
		mean, _ := affine.Moments(column, shares)
		if d.NoIntercept {
			mean = 0
		}
		columns[j] = affine.Standardised(column, mean, 1)
		floors[j] = 1e-14 * glm.SumSquares(columns[j], shares)
	}
	outcome, order := columns[len(d.X.Features)], []int{}
	for len(order) < most {
		best, bestGain, bestSquares := -1, -1.0, 0.0
		for j := range d.X.Features {
			squares, product := glm.SumSquares(columns[j], shares), vec.WeightedDot(shares, columns[j], outcome)
			if gain := product * product / squares; squares > floors[j] && gain > bestGain {
				best, bestGain, bestSquares = j, gain, squares
			}
		}
		if err := ctx.Err(); err != nil || best < 0 {
			return order, err
		}
		order, floors[best] = append(order, best), math.Inf(1)
		for j, column := range columns {
			if !math.IsInf(floors[j], 1) {
				vec.Axpy(-vec.WeightedDot(shares, column, columns[best])/bestSquares, columns[best], column)
			}
		}
	}
	return order, nil
}

// backwardOrder drops the column whose loss adds least to the residual sum of squares, until none
// is left.
func backwardOrder(ctx context.Context, r *regression, _ int) ([]int, error) {
	fit, err := r.fullFit(ctx, "leapBackward")
	if err != nil {
		return nil, err
	}
	e, err := newElimination(ctx, fit)
	if err != nil {
		return nil, err
	}
	order := stats.Sequence(len(r.features))
	for left := len(order); left > 1; left-- {
		costs := make([]float64, left)
		for i, at := range order[:left] {
			costs[i] = e.cost(r.coefficient(at))
		}
		cheapest := floats.MinIdx(costs)
		e.remove(r.coefficient(order[cheapest]))
		order[cheapest], order[left-1] = order[left-1], order[cheapest]
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return stats.Gather(r.features, order), nil
}
