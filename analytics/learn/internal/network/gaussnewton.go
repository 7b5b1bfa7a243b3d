package network

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/linalg"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/learn/internal/grids"
	"github.com/foldwise/foldwise/analytics/task"
)

// This file holds the small regression networks that are trained by Levenberg and Marquardt's method.

func brnn() *learn.Learner {
	return &learn.Learner{
		Description: describe("brnn", "Bayesian regularised network", "A small network that sets its own weight decay from the data.",
			[]learn.Task{learn.Regression}, unitsParam("neurons")),
		Grid: func(_ *learn.Data, length int) learn.Grid {
			return learn.Grid{"neurons": grids.Whole(1, 2*length, length)}
		},
		Fit: fitEvidence, Cost: marquardtCost("neurons"), Load: load,
	}
}

func qrnn() *learn.Learner {
	return &learn.Learner{
		Description: describe("qrnn", "Quantile regression network", "A small network that predicts the median, or any other quantile.",
			[]learn.Task{learn.Regression}, unitsParam("n.hidden"), learn.Param{
				Name: "penalty", Label: "Weight decay", Help: "Multiplies the mean squared input weight. Higher gives a smoother model.",
				Type: learn.NumberParam, Max: 1e6, Tuned: true, HighIsSimple: true, Log: true,
			}, learn.Param{
				Name: "bag", Label: "Bag", Help: "Averages five networks, each fitted to resampled rows.", Type: learn.BoolParam, Default: learn.Bool(false),
			}, learn.Param{
				Name: "tau", Label: "Quantile", Help: "0.5 is the median.", Type: learn.NumberParam, Min: 0.001, Max: 0.999, Default: learn.Number(0.5),
			}),
		Grid: func(_ *learn.Data, length int) learn.Grid {
			return learn.Grid{"n.hidden": grids.Whole(1, 2*length, length), "penalty": grids.Geometric(1e-3, 0.1, length)}
		},
		Fit: fitQuantile, Cost: marquardtCost("n.hidden"), Load: load,
	}
}

const marquardtSteps = 100

func marquardtCost(units string) func(learn.Shape, learn.Params) learn.Cost {
	return func(s learn.Shape, p learn.Params) learn.Cost {
		n, weights := float64(s.Rows), 1+p.Float(units)*float64(s.Features+2)
		return learn.Cost{Seconds: marquardtSteps * weights * (n*(3e-9+5e-11*weights) + 3e-10*weights*weights), Bytes: 8 * weights * (n + 3*weights), Instead: "nnet"}
	}
}

// marquardt minimises Σ w(y − f)² + Σ decay·θ² over a network's weights θ.
type marquardt struct {
	layout
	columns           [][]float64 // the features, and then ones
	y, weights, decay []float64
	theta             []float64
	damping           float64

	values    [][]float64 // of the hidden units, and then ones
	residuals []float64
	jacobian  [][]float64
	curvature vec.Matrix // J'WJ + diag(decay), before the last step
}

func newMarquardt(d *learn.Data, u units, hiddenUnits int, seed uint64) *marquardt {
	n, l := d.X.Rows, layout{inputs: len(d.X.Features), units: hiddenUnits}
	ones := slices.Repeat([]float64{1}, n)
	m := &marquardt{
		layout: l, columns: append(affine.Columns(d.X), ones), y: affine.Standardised(d.Y, u.centre, u.scale), weights: slices.Clone(ones),
		decay: make([]float64, l.weightCount()), theta: randomWeights(l, d.X, seed), damping: 1,
		values: append(glm.Vectors(l.units, n), ones), residuals: make([]float64, n), jacobian: glm.Vectors(l.weightCount(), n),
	}
	m.evaluate(m.theta)
	return m
}

// evaluate sets the units' values and the residuals at θ, and gives the objective.
func (m *marquardt) evaluate(theta []float64) float64 {
	hidden, output := m.layers(theta)
	copy(m.residuals, m.y)
	for unit, values := range m.values {
		if unit < m.units {
			clear(values)
			for j, input := range m.columns {
				vec.Axpy(hidden.Row(unit)[j], input, values)
			}
			vec.Logistic(values, values)
		}
		vec.Axpy(-output.Row(0)[unit], values, m.residuals)
	}
	return glm.SumSquares(m.residuals, m.weights) + glm.SumSquares(theta, m.decay)
}

// step takes one damped Gauss-Newton step, and gives the share by which the objective fell.
func (m *marquardt) step(ctx context.Context) (fall float64, err error) {
	before := m.evaluate(m.theta)
	_, output := m.layers(m.theta)
	for unit, values := range m.values {
		copy(m.jacobian[m.units*len(m.columns)+unit], values)
		for j := 0; j < len(m.columns) && unit < m.units; j++ {
			column := floats.ScaleTo(m.jacobian[unit*len(m.columns)+j], output.Row(0)[unit], m.columns[j])
			vec.TimesLogisticSlope(column, values)
		}
	}
	if m.curvature, err = linalg.NewDesign(len(m.y), m.jacobian).Gram(ctx, m.weights); err != nil {
		return 0, err
	}
	downhill := make([]float64, len(m.theta))
	for j, column := range m.jacobian {
		m.curvature.Row(j)[j] += m.decay[j]
		downhill[j] = vec.WeightedDot(m.weights, column, m.residuals) - m.decay[j]*m.theta[j]
	}
	for ; m.damping < 1e10; m.damping *= 10 {
		damped := m.curvature.Clone()
		for j := range damped.Rows {
			damped.Row(j)[j] += m.damping
		}
		factor, err := linalg.Factorise(ctx, damped, linalg.Singular)
		if err != nil {
			return 0, err
		}
		next := slices.Clone(downhill)
		factor.Solve(next)
		floats.Add(next, m.theta)
		if after := m.evaluate(next); after < before {
			m.theta, m.damping = next, max(m.damping/10, 1e-9)
			return 1 - after/before, ctx.Err()
		}
	}
	m.damping = 1
	m.evaluate(m.theta)
	return 0, ctx.Err()
}

// fitEvidence sets the decay α/β by MacKay's (1992) evidence, after each step (Foresee and Hagan 1997). With
// γ = N − (α/β)·tr(H⁻¹) well-determined weights, α = γ/‖θ‖² and β = (n − γ)/‖y − f‖².
func fitEvidence(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (learn.Model, error) {
	const firstUpdate = 5 // the evidence of a network that has learned nothing would shrink it to nothing
	u := unitsOf(d, "sd")
	m, decay := newMarquardt(d, u, p.Int("neurons"), seed), 0.01
	for step := range marquardtSteps {
		for j := range m.decay {
			m.decay[j] = decay
		}
		fall, err := m.step(ctx)
		if err != nil {
			return nil, err
		}
		if step < firstUpdate {
			continue
		}
		factor, err := linalg.Factorise(ctx, m.curvature, linalg.Singular)
		if err != nil {
			return nil, err
		}
		determined := float64(len(m.theta))
		if err := factor.EachInverseRow(ctx, func(_ int, row []float64) { determined -= decay * vec.Dot(row, row) }); err != nil {
			return nil, err
		}
		noise := vec.Dot(m.residuals, m.residuals) / max(1, float64(d.X.Rows)-determined)
		next := min(max(noise*determined/max(vec.Dot(m.theta, m.theta), 1e-12), 1e-8), 1e8)
		if fall < 1e-5 && math.Abs(next-decay) < 1e-2*decay {
			break
		}
		decay = next
	}
	u.restore(m.layout, m.theta)
	return &model{layout: m.layout, networks: [][]float64{m.theta}}, nil
}

// fitQuantile minimises the mean pinball loss, rounded within ε of its corner, plus the penalty times the mean squared
// input weight (Cannon 2011). Each step is on the weighted squares that touch that loss, and ε shrinks as it goes.
func fitQuantile(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (learn.Model, error) {
	u, tau, networks := unitsOf(d, "sd"), p.Float("tau"), 1
	if p.Bool("bag") {
		networks = 5
	}
	out := &model{layout: layout{inputs: len(d.X.Features), units: p.Int("n.hidden")}, networks: make([][]float64, networks)}
	return out, task.For(ctx, networks, func(_, at int) error {
		rows, random := stats.Sequence(d.X.Rows), task.Rand(seed, at, 1)
		for i := 0; i < len(rows) && networks > 1; i++ {
			rows[i] = random.IntN(len(rows))
		}
		m := newMarquardt(d.Take(rows), u, out.units, task.Seed(seed, at))
		inputWeights := m.decay[:m.units*len(m.columns)]
		// The source's units are tanh, whose weights are half those of the same logistic unit.
		floats.AddConst(p.Float("penalty")*float64(len(rows))/float64(4*len(inputWeights)), inputWeights)
		for step := range marquardtSteps {
			epsilon := max(math.Pow(0.9, float64(step)), 1e-3)
			for i, r := range m.residuals {
				side := tau
				if r < 0 {
					side = 1 - tau
				}
				m.weights[i] = side / (2 * max(math.Abs(r), epsilon))
			}
			if _, err := m.step(ctx); err != nil {
				return err
			}
		}
		u.restore(m.layout, m.theta)
		out.networks[at] = m.theta
		return nil
	})
}
