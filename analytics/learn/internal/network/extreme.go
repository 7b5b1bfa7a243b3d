package network

import (
	"context"
	"encoding/json"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/learn/internal/grids"
	"github.com/foldwise/foldwise/analytics/learn/internal/linear"
	"github.com/foldwise/foldwise/analytics/learn/internal/meta"
	"github.com/foldwise/foldwise/analytics/task"
)

var activations = map[string]func(float64) float64{
	"sig":     stats.Logistic,
	"tansig":  math.Tanh,
	"sin":     math.Sin,
	"radbas":  func(z float64) float64 { return math.Exp(-z * z) },
	"purelin": func(z float64) float64 { return z },
}

func elm() *learn.Learner {
	return &learn.Learner{
		Description: describe("elm", "Extreme learning machine", "A network whose hidden units are random, so that only a linear model is fitted. Very quick.",
			learn.AllTasks(), unitsParam("nhid"), learn.Param{
				Name: "actfun", Label: "Activation", Help: "The shape of each hidden unit.",
				Type: learn.ChoiceParam, Choices: []string{"sig", "tansig", "sin", "radbas", "purelin"}, Default: learn.Choice("sig"),
			}),
		Grid: func(d *learn.Data, length int) learn.Grid {
			most := min(max(d.X.Rows/5, 2), 200)
			return learn.Grid{"nhid": grids.Whole(max(1, most/8), most, length)}
		},
		Fit: fitExtreme, Load: loadExtreme,
		Cost: func(s learn.Shape, p learn.Params) learn.Cost {
			cells, outputs := float64(s.Rows)*p.Float("nhid"), float64(s.Width())
			return learn.Cost{Seconds: cells * (3e-8 + 1e-9*float64(s.Features) + 5e-10*outputs*outputs*p.Float("nhid")), Bytes: 16 * cells}
		},
	}
}

// extreme is a fixed, random layer and a linear model of its values (Huang, Zhu and Siew 2006).
type extreme struct {
	Activation string         `json:"activation"`
	Hidden     []codec.Floats `json:"hidden"` // for each unit, a bias and then its weights
	Output     affine.Model   `json:"output"`
}

// fitExtreme gives classes a lightly penalised multinomial model, where the source's least squares has no probabilities.
func fitExtreme(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (learn.Model, error) {
	m, random := &extreme{Activation: p.Choice("actfun")}, task.Rand(seed)
	for range p.Int("nhid") {
		unit := make([]float64, len(d.X.Features)+1)
		for j := range unit {
			unit[j] = 2*random.Float64() - 1
		}
		m.Hidden = append(m.Hidden, unit)
	}
	values, err := m.expand(ctx, d.X)
	if err != nil {
		return nil, err
	}
	method, given := "lm", learn.Params{}
	if d.Task().IsClassification() {
		method, given["decay"] = "multinom", learn.Number(0.01)
	}
	output, err := meta.Among(linear.Learners()...)(method)
	if err != nil {
		return nil, err
	}
	expanded := d.With(values)
	expanded.NoIntercept = false
	fitted, err := output.Fit(ctx, expanded, given, seed)
	if err != nil {
		return nil, err
	}
	saved, err := fitted.Save()
	if err != nil {
		return nil, err
	}
	return m, json.Unmarshal(saved, &m.Output)
}

func (m *extreme) expand(ctx context.Context, x *learn.Frame) (*learn.Frame, error) {
	out, activate := &learn.Frame{Rows: x.Rows}, activations[m.Activation]
	for _, unit := range m.Hidden {
		line := affine.Single(affine.Identity, unit)
		scores, err := line.Predict(ctx, x)
		if err != nil {
			return nil, err
		}
		for i, z := range scores.Values {
			scores.Values[i] = activate(z)
		}
		out.Features = append(out.Features, learn.Feature{Values: scores.Values})
	}
	return out, nil
}

func (m *extreme) Predict(ctx context.Context, x *learn.Frame) (learn.Predictions, error) {
	values, err := m.expand(ctx, x)
	if err != nil {
		return learn.Predictions{}, err
	}
	return m.Output.Predict(ctx, values)
}

func (m *extreme) Save() (json.RawMessage, error) { return json.Marshal(m) }

func loadExtreme(saved json.RawMessage, s learn.Shape) (learn.Model, error) {
	var m extreme
	broken := func(unit codec.Floats) bool { return !affine.Whole(unit, s.Features+1) }
	if json.Unmarshal(saved, &m) != nil || activations[m.Activation] == nil || slices.ContainsFunc(m.Hidden, broken) ||
		!m.Output.Fits(learn.Shape{Features: len(m.Hidden), Classes: s.Classes}) {
		return nil, learn.ErrDamaged
	}
	return &m, nil
}
