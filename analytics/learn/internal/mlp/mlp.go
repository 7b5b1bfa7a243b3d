// Package mlp is a multilayer perceptron for tables. It follows RealMLP (Holzmüller, Grinsztajn and
// Steinwart 2024) in scaling robustly and learning a scale for each number, and Gorishniy, Rubachev and
// Babenko (2022) in embedding numbers piecewise linearly. It trains in single precision by AdamW on
// minibatches, and predicts with an average of the recent weights.
package mlp

import (
	"github.com/foldwise/foldwise/analytics/internal/stopping"
	"github.com/foldwise/foldwise/analytics/learn"
)

const (
	mostUnits  = 1024
	mostLayers = 8
	mostKnots  = 128
	mostEpochs = 100_000
)

// Learners lists the family.
func Learners() []*learn.Learner {
	params := []learn.Param{{
		Name: "epochs", Label: "Epochs", Type: learn.IntegerParam, Min: 1, Max: mostEpochs, Shared: true,
		Help: "Passes over the rows. By default, training stops once the loss on held-out rows no longer falls.",
	}, {
		Name: "max_epochs", Label: "Most epochs", Type: learn.IntegerParam, Min: 1, Max: mostEpochs, Default: learn.Integer(300),
		Help: "Early stopping goes no further than this.",
	}, {
		Name: "layers", Label: "Hidden layers", Type: learn.IntegerParam, Min: 1, Max: mostLayers, Default: learn.Integer(3),
		Help: "More layers can follow more intricate interactions.",
	}, {
		Name: "units", Label: "Units in a layer", Type: learn.IntegerParam, Min: tile, Max: mostUnits, Default: learn.Integer(128), Log: true,
		Help: "It is rounded up to a multiple of 16. Twice as many take up to four times as long.",
	}, {
		Name: "rate", Label: "Learning rate", Type: learn.NumberParam, Min: 1e-6, Max: 0.1, Default: learn.Number(0.004), Log: true,
		Help: "The size of each step. A lower rate needs more epochs.",
	}, {
		Name: "dropout", Label: "Dropout", Type: learn.NumberParam, Max: 0.9, Default: learn.Number(0.1), HighIsSimple: true,
		Help: "The share of units that each row does without in training.",
	}, {
		Name: "decay", Label: "Weight decay", Type: learn.NumberParam, Max: 10, Default: learn.Number(0.1), HighIsSimple: true, Log: true,
		Help: "Each step shrinks the weights by this times the learning rate.",
	}, {
		Name: "knots", Label: "Knots of a number", Type: learn.IntegerParam, Max: mostKnots, Default: learn.Integer(12),
		Help: "Each number also gets learned curves that bend at this many quantiles. With 0 the model is smoother.",
	}}
	return []*learn.Learner{stopping.Complete(&learn.Learner{
		Description: learn.Description{
			Method: "tabMLP", Label: "Deep network", Family: "Networks", Tasks: learn.AllTasks(), Weights: true, Params: params,
			Help: "Several layers on embedded columns, with no need for tuning. Strong where many numbers act together, and a good partner for boosting.",
		},
		Iterative: &learn.Iterative{Steps: "epochs", Limit: "max_epochs", First: 2, Start: start},
		Load:      load,
		Cost:      cost,
	})}
}

// batchRows grows with the table: a small one needs many steps in an epoch, and a large one fast ones.
func batchRows(rows int) int {
	batch := 32
	for batch < 256 && 48*batch < rows {
		batch *= 2
	}
	return batch
}

func cost(s learn.Shape, p learn.Params) learn.Cost {
	rows, features, units := float64(s.Rows), float64(s.Features), p.Float("units")
	inputs := features
	if p.Int("knots") > 0 && s.Features <= mostEmbedded {
		inputs *= 1 + numberDims
	}
	weights := units * (inputs + (p.Float("layers")-1)*units + float64(padded(s.Width())))
	epochs := min(p.Float("max_epochs"), 60)
	if p.Has("epochs") {
		epochs = p.Float("epochs")
	}
	perRow := weights*(8e-11+1.5e-9/float64(batchRows(s.Rows))) + 4e-9*inputs + 1e-9*units*p.Float("layers") + 1e-8*float64(s.Width())
	return learn.Cost{Seconds: rows * (5e-8*features + epochs*perRow), Bytes: 8*rows*features + 32*weights + 4096*(inputs+3*units*p.Float("layers"))}
}
