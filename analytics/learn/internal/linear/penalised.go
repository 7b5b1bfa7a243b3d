package linear

import (
	"context"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/learn/internal/grids"
)

func plr() *learn.Learner {
	l := &learn.Learner{
		Description: learn.Description{
			Method: "plr", Label: "Penalised logistic regression", Family: "Penalised",
			Help:  "Logistic regression with a ridge penalty, which keeps effects finite and steady.",
			Tasks: []learn.Task{learn.Binary}, Needs: affine.Needs(), Weights: true,
			Params: []learn.Param{{
				Name: "lambda", Label: "Penalty", Help: "Multiplies the sum of the squared slopes. Higher shrinks them more.",
				Type: learn.NumberParam, Min: 1e-9, Max: 1e9, Tuned: true, HighIsSimple: true, Log: true,
			}},
		},
		Grid: func(_ *learn.Data, length int) learn.Grid {
			return learn.Grid{"lambda": grids.Geometric(0.01, 10, length)}
		},
		Fit: fitPenalisedLogistic, Load: affine.Load,
		Cost: func(s learn.Shape, _ learn.Params) learn.Cost { return gramCost(s, 7) },
	}
	l.Needs.Scaled = true
	return l
}

// fitPenalisedLogistic minimises −ℓ + λ‖β‖², with the intercept left free (Park and Hastie 2008).
func fitPenalisedLogistic(ctx context.Context, d *learn.Data, p learn.Params, _ uint64) (learn.Model, error) {
	const mostSteps = 100
	x := linalg.NewDesign(d.X.Rows, linalg.WithOnes(d.X.Rows, affine.Columns(d.X)))
	penalty := vec.NewMatrix(x.Width(), x.Width())
	for j := 1; j < x.Width(); j++ {
		penalty.Row(j)[j] = 2 * p.Float("lambda") // the deviance is −2ℓ
	}
	irls := glm.NewIRLS(x, glm.Outcome{Family: glm.Binomial, Y: affine.Indicator(d, d.Positive), Weights: stats.MeanOne(d.Weights, len(d.Y))})
	settled := false
	for step := 0; step < mostSteps && !settled; step++ {
		var err error
		if settled, err = irls.Step(ctx, penalty); err != nil {
			return nil, err
		}
	}
	m := affine.NewShrunk(d, affine.Odds(irls.Beta, d.Positive))
	if !settled {
		m.NotConverged("Penalised logistic regression")
	}
	return m, nil
}
