package gam

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/learn/internal/grids"
)

// smoothingBends is enough knots that the smoother, and not their number, limits a curve.
const smoothingBends = 20

func additive(method, label, help string, params ...learn.Param) *learn.Learner {
	return &learn.Learner{
		Description: learn.Description{
			Method: method, Label: label, Family: "Splines", Help: help, Params: params,
			Tasks: []learn.Task{learn.Regression, learn.Binary}, Needs: affine.Needs(), Weights: true,
		},
		Load: load,
		Cost: func(s learn.Shape, p learn.Params) learn.Cost {
			cells, passes := float64(s.Rows)*float64(s.Features+1), max(p.Float("mstop"), 100*float64(s.Width()))
			return learn.Cost{Seconds: 1.5e-8 * cells * passes, Bytes: 8 * cells * (8 + smoothingBends), Instead: "glmnet"}
		},
	}
}

func gamSpline() *learn.Learner {
	l := additive("gamSpline", "Additive model of smoothing splines", "Gives each number a curve of a set flexibility.", learn.Param{
		Name: "df", Label: "Degrees of freedom", Help: "For each curve. 1 is a straight line.", Type: learn.NumberParam, Min: 1, Max: smoothingBends, Tuned: true,
	})
	l.Grid = func(_ *learn.Data, length int) learn.Grid { return learn.Grid{"df": grids.Even(2, 6, length)} }
	l.Validate = validate
	l.Fit = func(ctx context.Context, d *learn.Data, p learn.Params, _ uint64) (learn.Model, error) {
		return backfit(ctx, d, func(g *grid, _ []float64) scatterSmoother { return &smoothingSpline{grid: g, df: p.Float("df") + 1} })
	}
	return l
}

func gamLoess() *learn.Learner {
	l := additive("gamLoess", "Additive model of local regressions", "Gives each number a curve that is fitted to the nearby rows.", learn.Param{
		Name: "span", Label: "Span", Help: "The share of the rows that count as nearby. Higher is smoother.",
		Type: learn.NumberParam, Min: 0.01, Max: 10, Tuned: true, HighIsSimple: true,
	}, learn.Param{
		Name: "degree", Label: "Local degree", Help: "1 fits local lines, and 2 local parabolas.", Type: learn.IntegerParam, Min: 1, Max: 2, Default: learn.Integer(1),
	})
	l.Grid = func(_ *learn.Data, length int) learn.Grid { return learn.Grid{"span": grids.Even(0.25, 0.75, length)} }
	l.Validate = validate
	l.Fit = func(ctx context.Context, d *learn.Data, p learn.Params, _ uint64) (learn.Model, error) {
		return backfit(ctx, d, func(g *grid, x []float64) scatterSmoother {
			return &loess{grid: g, x: x, span: p.Float("span"), degree: p.Int("degree")}
		})
	}
	return l
}

// bend is one feature's curve, less its straight part.
type bend struct {
	curve
	smoother scatterSmoother
	x        []float64
	fitted   []float64
}

// backfitting is the modified backfitting of Buja, Hastie and Tibshirani (1989): all the straight parts are fitted
// together, and then each curve in turn to what the rest leave.
type backfitting struct {
	x       *linalg.Design // a constant, and the standardised features
	beta    []float64
	bends   []bend
	scores  []float64
	weights []float64
}

// backfit wraps the backfitting in local scoring where the outcome is two classes (Hastie and Tibshirani 1986).
func backfit(ctx context.Context, d *learn.Data, newSmoother func(*grid, []float64) scatterSmoother) (learn.Model, error) {
	const mostScorings = 15
	standard, n := affine.Standardise(d), d.X.Rows
	b := &backfitting{x: linalg.NewDesign(n, linalg.WithOnes(n, standard.Columns)), scores: make([]float64, n)}
	b.beta = make([]float64, b.x.Width())
	for j, x := range affine.Columns(d.X) {
		g, err := newGrid(ctx, x, smoothingBends)
		if err != nil {
			return nil, err
		}
		if g != nil && len(g.knots) > 2 {
			b.bends = append(b.bends, bend{curve: curve{j, newSpline(g.knots)}, smoother: newSmoother(g, x), x: x, fitted: make([]float64, n)})
		}
	}
	out, working := &fitted{importance: make([]float64, len(d.X.Features))}, slices.Clone(d.Y)
	b.weights = slices.Clone(standard.Shares)
	for scoring, settled := 0, false; !settled; scoring++ {
		if scoring == mostScorings {
			out.NotConverged("The additive model")
			break
		}
		before := slices.Clone(b.scores)
		for i := 0; i < n && d.Task().IsBinary(); i++ {
			p := stats.Logistic(b.scores[i])
			variance := max(p*(1-p), 1e-3)
			working[i], b.weights[i] = b.scores[i]+(d.Y[i]-p)/variance, standard.Shares[i]*variance
		}
		if err := b.fit(ctx, working); err != nil {
			return nil, err
		}
		floats.Sub(before, b.scores)
		settled = d.Task().IsRegression() || glm.SumSquares(before, b.weights) < 1e-4
	}
	out.model = model{Line: affine.Single(affine.Identity, standard.Restore(b.beta[0], b.beta[1:])), classes: d.Classes}
	for j, slope := range b.beta[1:] {
		out.importance[j] = math.Abs(slope)
	}
	for _, one := range b.bends {
		out.Curves = append(out.Curves, one.curve)
		_, spread := affine.Moments(one.fitted, standard.Shares)
		out.importance[one.Feature] = math.Hypot(out.importance[one.Feature], spread)
	}
	return out, nil
}

func (b *backfitting) fit(ctx context.Context, y []float64) error {
	const mostSweeps, tolerance = 30, 1e-6
	gram, err := b.x.Gram(ctx, b.weights)
	if err != nil {
		return err
	}
	factor, err := linalg.Factorise(ctx, gram, 1e-10)
	for at := 0; at < len(b.bends) && err == nil; at++ {
		err = b.bends[at].smoother.weigh(ctx, b.weights)
	}
	if err != nil {
		return err
	}
	residuals, scratch, step := floats.SubTo(make([]float64, len(y)), y, b.scores), make([]float64, len(y)), make([]float64, len(b.beta))
	for sweep, last := 0, math.Inf(1); ; sweep++ {
		vec.Times(scratch, residuals, b.weights)
		b.x.MulTransposed(step, scratch)
		factor.Solve(step)
		floats.Add(b.beta, step)
		b.x.Mul(scratch, step)
		floats.Sub(residuals, scratch)
		loss := glm.SumSquares(residuals, b.weights)
		if sweep == mostSweeps || math.Abs(last-loss) <= tolerance*loss || ctx.Err() != nil {
			break
		}
		last = loss
		for at := range b.bends {
			b.bends[at].refit(residuals, b.weights)
		}
	}
	floats.SubTo(b.scores, y, residuals)
	return ctx.Err()
}

// refit smooths the curve's partial residuals, and takes the straight line out of the result.
func (b *bend) refit(residuals, weights []float64) {
	floats.Add(residuals, b.fitted)
	b.spline = b.smoother.smooth(residuals, b.fitted)
	intercept, slope := stat.LinearRegression(b.x, b.fitted, stats.MeanOne(weights, len(weights)), false)
	for k, knot := range b.Knots {
		b.Values[k] -= intercept + slope*knot
	}
	floats.AddConst(-intercept, b.fitted)
	vec.Axpy(-slope, b.x, b.fitted)
	floats.Sub(residuals, b.fitted)
}
