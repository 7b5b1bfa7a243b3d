package linear

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/learn/internal/descent"
	"github.com/foldwise/foldwise/analytics/learn/internal/grids"
)

func glmboost() *learn.Learner {
	l := &learn.Learner{
		Description: learn.Description{
			Method: "glmboost", Label: "Boosted linear model", Family: "Boosting",
			Help:  "Builds a linear model by many small steps, each on one column. Stopping early leaves weak columns out.",
			Tasks: []learn.Task{learn.Regression, learn.Binary}, Needs: affine.Needs(), Weights: true,
			Params: []learn.Param{descent.StepsParam(), descent.RateParam()},
		},
		Grid: descent.Grid, Load: affine.Load,
		Cost: func(s learn.Shape, p learn.Params) learn.Cost { return passesCost(s, p.Float("mstop")) },
	}
	return affine.Sweeping(l, boostComponents)
}

func passesCost(s learn.Shape, passes float64) learn.Cost {
	cells := float64(s.Rows) * float64(s.Features+20)
	return learn.Cost{Seconds: cells * (1e-8 + 5e-10*passes), Bytes: 8 * cells}
}

// boostComponents regresses the negative gradient on each centred column and on a constant, and moves a little way
// along the one that fits it best (Bühlmann and Yu 2003).
func boostComponents(ctx context.Context, d *learn.Data, candidates []learn.Params) ([]learn.Model, error) {
	standard := affine.Standardise(d)
	x := linalg.NewDesign(d.X.Rows, linalg.WithOnes(d.X.Rows, standard.Columns))
	fit := descent.Start(d)
	beta, slopes, weighted := make([]float64, x.Width()), make([]float64, x.Width()), make([]float64, d.X.Rows)
	beta[0] = fit.Offset
	models := make([]learn.Model, len(candidates))
	for step := 1; step <= affine.Largest(candidates, "mstop"); step++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		vec.Times(weighted, fit.Gradient(), standard.Shares)
		x.MulTransposed(slopes, weighted)
		best := floats.MaxIdx(slopes)
		if lowest := floats.MinIdx(slopes); -slopes[lowest] > slopes[best] {
			best = lowest
		}
		move := candidates[0].Float("nu") * slopes[best]
		beta[best] += move
		x.Axpy(move, best, fit.Scores)
		for i, p := range candidates {
			if p.Int("mstop") != step {
				continue
			}
			restored := standard.Restore(beta[0], beta[1:])
			if d.Task().IsBinary() {
				models[i] = affine.NewShrunk(d, affine.Odds(restored, 1))
			} else {
				models[i] = affine.NewShrunk(d, affine.Single(affine.Identity, restored))
			}
		}
	}
	return models, nil
}

func xgbLinear() *learn.Learner {
	penalty := func(name, label, help string) learn.Param {
		return learn.Param{Name: name, Label: label, Help: help, Type: learn.NumberParam, Max: 1e6, Tuned: true, HighIsSimple: true, Log: true}
	}
	l := &learn.Learner{
		Description: learn.Description{
			Method: "xgbLinear", Label: "Linear booster", Family: "Penalised",
			Help:  "An elastic net fitted by damped passes over the columns, as XGBoost's linear booster does.",
			Tasks: learn.AllTasks(), Needs: affine.Needs(), Weights: true,
			Params: []learn.Param{
				{Name: "nrounds", Label: "Passes", Help: "How often each column is visited.", Type: learn.IntegerParam, Min: 1, Max: 1e5, Default: learn.Integer(100)},
				penalty("lambda", "Ridge penalty", "Multiplies half the sum of the squared slopes."),
				penalty("alpha", "Lasso penalty", "Multiplies the sum of the slopes' sizes, and drops weak columns."),
				{Name: "eta", Label: "Learning rate", Help: "The share of each step that is taken.", Type: learn.NumberParam, Min: 1e-6, Max: 1, Default: learn.Number(0.3)},
			},
		},
		Grid: func(_ *learn.Data, length int) learn.Grid {
			return learn.Grid{"lambda": grids.Geometric(1e-4, 0.1, length), "alpha": grids.Geometric(1e-4, 0.03, length)}
		},
		Fit: fitLinearBooster, Load: affine.Load,
		Cost: func(s learn.Shape, p learn.Params) learn.Cost {
			return passesCost(s, 4*p.Float("nrounds")*float64(s.Width()))
		},
	}
	l.Needs.Scaled = true
	return l
}

// fitLinearBooster minimises the mean loss + α‖β‖₁ + λ‖β‖²/2. Each pass expands the loss to second order, and takes
// the share η of each coefficient's Newton step on that expansion (Chen and Guestrin 2016).
func fitLinearBooster(ctx context.Context, d *learn.Data, p learn.Params, _ uint64) (learn.Model, error) {
	columns, shares := linalg.WithOnes(d.X.Rows, affine.Columns(d.X)), affine.Shares(d)
	likelihood, outputs := glm.Outcome{Y: d.Y, Weights: shares}.Likelihood(), []int{0}
	m := affine.Single(affine.Identity, make([]float64, len(columns)))
	if d.Task().IsRegression() {
		m.Scores[0][0] = vec.Dot(shares, d.Y)
	} else {
		m, outputs = affine.Classes(d.Shape()), affine.Present(d)
		for _, class := range outputs {
			m.Scores[class][0] = 0
		}
		likelihood = glm.NewMultinomial(d.Y, shares, outputs, len(outputs) == 2)
		if len(outputs) == 2 {
			outputs = outputs[1:]
		}
	}
	x := linalg.NewDesign(d.X.Rows, columns)
	eta, score := glm.Vectors(len(outputs), d.X.Rows), glm.Vectors(len(outputs), d.X.Rows)
	information, scratch := make([]float64, d.X.Rows), make([]float64, d.X.Rows)
	for range p.Int("nrounds") {
		for k, beta := range stats.Gather(m.Scores, outputs) {
			x.Mul(eta[k], beta)
		}
		likelihood.Evaluate(eta, score)
		for k, beta := range stats.Gather(m.Scores, outputs) {
			likelihood.Information(information, k, k)
			if len(outputs) > 1 {
				floats.Scale(2, information) // the classes move at once, so each takes half a step
			}
			for j, column := range columns {
				step := p.Float("eta") * penalisedStep(beta[j], vec.Dot(column, score[k]), glm.SumSquares(column, information), j == 0, p)
				beta[j] += step
				vec.Times(scratch, column, information)
				vec.Axpy(-step, scratch, score[k])
			}
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	if slices.ContainsFunc(m.Scores, func(beta codec.Floats) bool { return !affine.Finite(beta...) }) {
		return nil, fault.Invalidf("The linear booster diverged. Lower eta, or scale the columns.")
	}
	return affine.NewShrunk(d, m), nil
}

func penalisedStep(beta, score, information float64, isIntercept bool, p learn.Params) float64 {
	switch {
	case information < 1e-12 || math.IsInf(information, 0):
		return 0
	case isIntercept:
		return score / information
	}
	return affine.SoftThreshold(information*beta+score, p.Float("alpha"))/(information+p.Float("lambda")) - beta
}
