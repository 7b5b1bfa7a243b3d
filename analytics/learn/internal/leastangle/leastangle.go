// Package leastangle holds the penalised regressions that are read off the lasso's exact path.
package leastangle

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/learn/internal/grids"
)

// Learners lists the family.
func Learners() []*learn.Learner {
	fraction := learn.Param{
		Name: "fraction", Label: "Share of the full fit", Type: learn.NumberParam, Max: 1, Tuned: true, Shared: true,
		Help: "The total size of the standardised effects, as a share of what it is without the lasso's penalty.",
	}
	ridge := learn.Param{
		Name: "lambda", Label: "Ridge penalty", Type: learn.NumberParam, Max: 1e6, Tuned: true, HighIsSimple: true, Log: true,
		Help: "Added to the diagonal of the columns' correlations. Higher shares an effect among overlapping columns.",
	}
	step := learn.Param{
		Name: "step", Label: "Steps", Type: learn.IntegerParam, Min: 1, Max: 1e6, Tuned: true, Shared: true,
		Help: "How far along the path to stop. Step 1 has no column, and each later step adds or drops one.",
	}
	lasso := learn.Param{
		Name: "lambda", Label: "Penalty", Type: learn.NumberParam, Max: 1e12, Tuned: true, Shared: true, HighIsSimple: true, Log: true,
		Help: "The lasso's penalty on standardised effects, which chooses the columns. Higher keeps fewer.",
	}
	phi := learn.Param{
		Name: "phi", Label: "Share of the penalty kept", Type: learn.NumberParam, Max: 1, Tuned: true, Shared: true, HighIsSimple: true,
		Help: "1 is the lasso, and 0 is least squares on the columns that the lasso chose.",
	}
	return []*learn.Learner{
		learner("lasso", "Lasso", "Linear regression that shrinks its effects, and drops the weak ones.", byFraction, fraction),
		learner("lars", "Lasso by least angle regression", "The lasso, under the name of the algorithm that traces it.", byFraction, fraction),
		learner("lars2", "Lasso by steps", "The lasso, stopped after a number of columns have joined or left.", byStep, step),
		learner("enet", "Elastic net by its exact path", "The lasso with a ridge penalty, which keeps overlapping columns together.", byFraction, fraction, ridge),
		learner("ridge", "Rescaled ridge regression", "Linear regression that steadies the effects of overlapping columns, and keeps them all.", ridgeOnly, ridge),
		learner("relaxo", "Relaxed lasso", "Lets the lasso choose the columns, and then shrinks their effects less.", relaxed, lasso, phi),
	}
}

// solver gives each candidate's slopes on the standardised columns.
type solver func(ctx context.Context, p Problem, candidates []learn.Params) ([][]float64, error)

func learner(method, label, help string, solve solver, params ...learn.Param) *learn.Learner {
	l := &learn.Learner{
		Description: learn.Description{
			Method: method, Label: label, Family: "Penalised", Help: help, Params: params,
			Tasks: []learn.Task{learn.Regression}, Needs: affine.Needs(), Weights: true,
		},
		Grid: func(d *learn.Data, length int) learn.Grid {
			grid := learn.Grid{}
			for _, p := range params {
				grid[p.Name] = defaultValues(p, d, length)
			}
			return grid
		},
		Cost: func(s learn.Shape, _ learn.Params) learn.Cost {
			n, p := float64(s.Rows), float64(s.Features+1)
			steps := 1.5 * min(n, p)
			return learn.Cost{Seconds: 1e-8*n*p + 5e-10*steps*p*(n+steps), Bytes: 8 * p * (n + 3*p), Instead: "glmnet"}
		},
		Load: affine.Load,
	}
	return affine.Sweeping(l, func(ctx context.Context, d *learn.Data, candidates []learn.Params) ([]learn.Model, error) {
		standard := affine.Standardise(d)
		mean, _ := affine.Moments(d.Y, standard.Shares)
		slopes, err := solve(ctx, Problem{Columns: standard.Columns, Y: affine.Standardised(d.Y, mean, 1), Weights: standard.Shares}, candidates)
		if err != nil {
			return nil, err
		}
		models := make([]learn.Model, len(candidates))
		for i := range models {
			models[i] = affine.NewShrunk(d, affine.Single(affine.Identity, standard.Restore(mean, slopes[i])))
		}
		return models, ctx.Err()
	})
}

func defaultValues(p learn.Param, d *learn.Data, length int) []learn.Value {
	switch {
	case p.Name == "step":
		return affine.Counts(min(len(d.X.Features), d.X.Rows-1)+1, length)
	case p.Name == "fraction":
		return grids.Even(0.3, 1, length)
	case p.Name == "phi":
		return grids.Even(0.1, 0.9, length)
	case p.Shared: // the lasso's penalty, which is in the outcome's units
		_, sd := affine.CentreAndScale(d.Y)
		return grids.Geometric(min(sd/1000, p.Max/1000), min(sd/5, p.Max/5), length)
	}
	return grids.Geometric(1e-4, 0.1, length)
}

// byFraction multiplies the elastic net's solution by 1 + λ, which undoes its second shrinkage (Zou and Hastie 2005).
func byFraction(ctx context.Context, p Problem, candidates []learn.Params) ([][]float64, error) {
	p.Ridge = candidates[0].Float("lambda")
	path, err := p.Path(ctx)
	if err != nil {
		return nil, err
	}
	slopes := make([][]float64, len(candidates))
	for i, c := range candidates {
		slopes[i] = atFraction(path, c.Float("fraction"))
		floats.Scale(1+p.Ridge, slopes[i])
	}
	return slopes, nil
}

func byStep(ctx context.Context, p Problem, candidates []learn.Params) ([][]float64, error) {
	path, err := p.Path(ctx)
	if err != nil {
		return nil, err
	}
	slopes := make([][]float64, len(candidates))
	for i, c := range candidates {
		slopes[i] = path[min(c.Int("step"), len(path))-1].Beta
	}
	return slopes, nil
}

// ridgeOnly is the end of the elastic net's path, (1 + λ)(R + λI)⁻¹r, which needs no path.
func ridgeOnly(ctx context.Context, p Problem, candidates []learn.Params) ([][]float64, error) {
	lambda := candidates[0].Float("lambda")
	gram, err := linalg.NewDesign(len(p.Y), p.Columns).Gram(ctx, p.Weights)
	if err != nil {
		return nil, err
	}
	slopes := make([]float64, len(p.Columns))
	for j, column := range p.Columns {
		gram.Row(j)[j] += lambda
		slopes[j] = (1 + lambda) * vec.WeightedDot(p.Weights, column, p.Y)
	}
	factor, err := linalg.Factorise(ctx, gram, linalg.Singular)
	if err != nil {
		return nil, err
	}
	factor.Solve(slopes)
	return slices.Repeat([][]float64{slopes}, len(candidates)), nil
}

// relaxed solves the lasso at φλ on the columns that it keeps at λ (Meinshausen 2007).
func relaxed(ctx context.Context, p Problem, candidates []learn.Params) ([][]float64, error) {
	path, err := p.Path(ctx)
	if err != nil {
		return nil, err
	}
	slopes := make([][]float64, len(candidates))
	for i, c := range candidates {
		slopes[i] = atLambda(path, c.Float("lambda"))
		kept := slices.DeleteFunc(stats.Sequence(len(p.Columns)), func(j int) bool { return slopes[i][j] == 0 })
		inner, err := Problem{Columns: stats.Gather(p.Columns, kept), Y: p.Y, Weights: p.Weights}.Path(ctx)
		if err != nil {
			return nil, err
		}
		for place, slope := range atLambda(inner, c.Float("phi")*c.Float("lambda")) {
			slopes[i][kept[place]] = slope
		}
	}
	return slopes, nil
}
