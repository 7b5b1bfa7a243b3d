// Package network holds neural networks with one hidden layer of logistic units (Ripley 1996).
package network

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/preprocess"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/grids"
	"github.com/foldwise/foldwise/analytics/prep"
)

const mostUnits = 1000

// Learners lists the family.
func Learners() []*learn.Learner {
	single := learner("nnet", "Neural network", "Learns smooth curves and interactions. It needs tuning, and plenty of rows.")
	averaged := learner("avNNet", "Averaged neural networks",
		"Averages networks from several random starts, which is steadier than one.", learn.Param{
			Name: "repeats", Label: "Networks", Help: "How many networks to average.",
			Type: learn.IntegerParam, Min: 1, Max: 1000, Default: learn.Integer(5),
		})
	reduced := learner("pcaNNet", "Neural network on principal components",
		"Reduces the columns to principal components first. It suits many correlated columns.", learn.Param{
			Name: "thresh", Label: "Variance to keep", Help: "The share of the predictors' variance that the components must hold.",
			Type: learn.NumberParam, Min: 0.01, Max: 1, Default: learn.Number(0.99),
		})
	reduced.Fit, reduced.Load, reduced.Cost, reduced.Needs.Scaled = fitOnComponents, loadOnComponents, componentsCost, false
	return []*learn.Learner{single, averaged, reduced, mlp(), mlpWeightDecay(), brnn(), qrnn(), elm()}
}

func learner(method, label, help string, extra ...learn.Param) *learn.Learner {
	params := []learn.Param{{
		Name: "size", Label: "Hidden units", Help: "More units can follow a more intricate shape.",
		Type: learn.IntegerParam, Min: 1, Max: mostUnits, Tuned: true, Log: true,
	}, {
		Name: "decay", Label: "Weight decay", Help: "A penalty on the squared weights. Higher gives a smoother model.",
		Type: learn.NumberParam, Max: 1e6, Tuned: true, HighIsSimple: true, Log: true,
	}, {
		Name: "maxit", Label: "Most iterations", Help: "Training stops here if it has not settled.",
		Type: learn.IntegerParam, Min: 1, Max: 1e6, Default: learn.Integer(500),
	}, {
		Name: "outcome_scale", Label: "Outcome scale",
		Help: "The units in which decay weighs a numeric outcome: its own (none), 0 to 1 (range), or standard deviations (sd).",
		Type: learn.ChoiceParam, Choices: []string{"none", "range", "sd"}, Default: learn.Choice("none"),
	}}
	return &learn.Learner{
		Description: learn.Description{
			Method: method, Label: label, Family: "Networks", Help: help, Tasks: learn.AllTasks(),
			Params: slices.Concat(params, extra), Needs: learn.Needs{Numeric: true, Complete: true, Scaled: true}, Weights: true,
		},
		Grid: grid, Fit: fit, Cost: cost, Load: load,
	}
}

// grid stops at about one weight for every two rows. Decay is scaled to the outcome's variance,
// where that is small, since it competes with the squared error.
func grid(d *learn.Data, length int) learn.Grid {
	largest := max(length+1, min(4*length, d.X.Rows/(2*len(d.X.Features)+4)))
	return learn.Grid{"size": grids.Whole(2, largest, length), "decay": grids.Geometric(0.01*decayUnit(d), decayUnit(d), length)}
}

func cost(s learn.Shape, p learn.Params) learn.Cost {
	rows, units, links := float64(s.Rows), p.Float("size"), float64(s.Features+s.Width()+2)
	iteration := rows*(units*(1e-9+8e-11*links)+2e-8*float64(s.Classes)) + 5e-10*memory*units*links
	return learn.Cost{
		Seconds: max(1, p.Float("repeats")) * p.Float("maxit") * iteration,
		Bytes:   8 * links * (rows + units*(2*memory+mostShards)),
	}
}

// componentsCost adds the components, and the products of the table's shorter side that give them.
func componentsCost(s learn.Shape, p learn.Params) learn.Cost {
	c, long, short := cost(s, p), float64(max(s.Rows, s.Features)), float64(min(s.Rows, s.Features))
	c.Seconds += short * short * (1e-10*long + 3e-9*short)
	c.Bytes += 8 * short * (long + 3*short)
	return c
}

// onComponents is a network behind a preprocessing step.
type onComponents struct {
	components *preprocess.Pipeline
	network    learn.Model
}

func fitOnComponents(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (learn.Model, error) {
	steps := []prep.Step{{Name: "pca", Options: learn.Params{"threshold": p["thresh"]}}}
	components, x, err := preprocess.Fit(ctx, d, preprocess.Plan{Steps: steps}, seed)
	if err != nil {
		return nil, err
	}
	network, err := fit(ctx, d.With(x), p, seed)
	if err != nil {
		return nil, err
	}
	return &onComponents{components: components, network: network}, nil
}

func (m *onComponents) Predict(ctx context.Context, x *learn.Frame) (learn.Predictions, error) {
	x, err := m.components.Apply(ctx, x)
	if err != nil {
		return learn.Predictions{}, err
	}
	return m.network.Predict(ctx, x)
}

func (m *onComponents) Notices() []learn.Notice { return m.network.(learn.Noticer).Notices() }

type savedOnComponents struct {
	Components json.RawMessage `json:"components"`
	Network    json.RawMessage `json:"network"`
}

func (m *onComponents) Save() (json.RawMessage, error) {
	components, err := json.Marshal(m.components)
	if err != nil {
		return nil, err
	}
	network, err := m.network.Save()
	if err != nil {
		return nil, err
	}
	return json.Marshal(savedOnComponents{Components: components, Network: network})
}

func loadOnComponents(saved json.RawMessage, shape learn.Shape) (learn.Model, error) {
	var s savedOnComponents
	if json.Unmarshal(saved, &s) != nil {
		return nil, learn.ErrDamaged
	}
	components, err := preprocess.Load(s.Components, shape.Features)
	if err != nil {
		return nil, learn.ErrDamaged
	}
	shape.Features = components.Width()
	network, err := load(s.Network, shape)
	if err != nil {
		return nil, err
	}
	return &onComponents{components: components, network: network}, nil
}
