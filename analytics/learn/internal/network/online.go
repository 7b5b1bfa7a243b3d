package network

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/learn/internal/grids"
	"github.com/foldwise/foldwise/analytics/task"
)

func unitsParam(name string) learn.Param {
	return learn.Param{
		Name: name, Label: "Hidden units", Help: "More units can follow a more intricate shape.",
		Type: learn.IntegerParam, Min: 1, Max: mostUnits, Tuned: true, Log: true,
	}
}

func describe(method, label, help string, tasks []learn.Task, params ...learn.Param) learn.Description {
	return learn.Description{
		Method: method, Label: label, Family: "Networks", Help: help, Tasks: tasks, Params: params,
		Needs: learn.Needs{Numeric: true, Complete: true, Scaled: true},
	}
}

func mlp() *learn.Learner {
	return &learn.Learner{
		Description: describe("mlp", "Multilayer perceptron", "A network that learns from one row at a time, by backpropagation.", learn.AllTasks(),
			unitsParam("size"), learn.Param{
				Name: "maxit", Label: "Passes", Help: "How often each row is seen.", Type: learn.IntegerParam, Min: 1, Max: 1e6, Default: learn.Integer(100),
			}),
		Grid: func(d *learn.Data, length int) learn.Grid { return learn.Grid{"size": grid(d, length)["size"]} },
		Fit:  backpropagate, Load: load,
		Cost: func(s learn.Shape, p learn.Params) learn.Cost {
			cells := float64(s.Rows) * float64(s.Features+s.Width()+30)
			return learn.Cost{Seconds: 1e-9 * cells * p.Float("size") * p.Float("maxit"), Bytes: 8 * cells}
		},
	}
}

func mlpWeightDecay() *learn.Learner {
	l := mlp()
	l.Method, l.Label, l.Help = "mlpWeightDecay", "Multilayer perceptron with weight decay", "A perceptron whose weights shrink a little after each row."
	l.Params = append(l.Params, learn.Param{
		Name: "decay", Label: "Weight decay", Help: "The share of each weight that is lost after each row.",
		Type: learn.NumberParam, Max: 0.5, Tuned: true, HighIsSimple: true, Log: true,
	})
	l.Grid = func(d *learn.Data, length int) learn.Grid {
		return learn.Grid{"size": grid(d, length)["size"], "decay": grids.Geometric(1e-6, 1e-4, length)}
	}
	return l
}

// backpropagate is online gradient descent on shuffled rows (Rumelhart, Hinton and Williams 1986). The rate falls
// steadily to 0, so that the last few rows do not decide the answer.
func backpropagate(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (learn.Model, error) {
	l, u := layout{inputs: len(d.X.Features), units: p.Int("size"), classes: d.Classes}, unitsOf(d, "sd")
	firstRate := min(0.05, 1/float64(l.units+1))
	weights, random, rows := randomWeights(l, d.X, seed), task.Rand(seed, 1), d.X.RowMajor()
	hidden, output := l.layers(weights)
	inputs, values := slices.Repeat([]float64{1}, l.inputs+1), slices.Repeat([]float64{1}, l.units+1)
	errs, back := make([]float64, l.outputs()), make([]float64, l.units+1)
	for pass := range p.Int("maxit") {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		rate, decay := firstRate*(1-float64(pass)/p.Float("maxit")), p.Float("decay")*(1-float64(pass)/p.Float("maxit"))
		for _, row := range random.Perm(d.X.Rows) {
			copy(inputs, rows[row*l.inputs:(row+1)*l.inputs])
			for unit := range l.units {
				values[unit] = stats.Logistic(vec.Dot(hidden.Row(unit), inputs))
			}
			for k := range errs {
				errs[k] = vec.Dot(output.Row(k), values)
			}
			scoresToErrors(errs, d.Task(), (d.Y[row]-u.centre)/u.scale)
			clear(back)
			for k, e := range errs {
				vec.Axpy(e, output.Row(k), back)
				vec.Axpy(-rate*e, values, output.Row(k))
			}
			for unit := range l.units {
				vec.Axpy(-rate*back[unit]*values[unit]*(1-values[unit]), inputs, hidden.Row(unit))
			}
			if decay > 0 {
				vec.Axpy(-decay, weights, weights)
			}
		}
	}
	if u.restore(l, weights); !affine.Finite(weights...) {
		return nil, fault.Invalidf("The network's weights grew without limit. Centre and scale the columns.")
	}
	return &model{layout: l, networks: [][]float64{weights}}, nil
}

// scoresToErrors replaces a row's scores by the loss's derivatives by them.
func scoresToErrors(scores []float64, outcome learn.Task, y float64) {
	switch {
	case outcome.IsMulticlass():
		stats.Softmax(scores)
		scores[int(y)]--
	case outcome.IsBinary():
		scores[0] = stats.Logistic(scores[0]) - y
	default:
		scores[0] -= y
	}
}
