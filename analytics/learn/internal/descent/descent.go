// Package descent is functional gradient descent with a fixed step, which glmboost, gamboost and blackboost share
// (Bühlmann and Hothorn 2007).
package descent

import (
	"math"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

const mostSteps = 100_000

// StepsParam is the number of steps.
func StepsParam() learn.Param {
	return learn.Param{
		Name: "mstop", Label: "Steps", Help: "More steps fit the training rows more closely.",
		Type: learn.IntegerParam, Min: 1, Max: mostSteps, Tuned: true, Shared: true,
	}
}

// RateParam is the length of a step.
func RateParam() learn.Param {
	return learn.Param{
		Name: "nu", Label: "Learning rate", Help: "The share of each step that is taken.",
		Type: learn.NumberParam, Min: 1e-6, Max: 1, Default: learn.Number(0.1),
	}
}

// Grid gives the default numbers of steps.
func Grid(_ *learn.Data, length int) learn.Grid {
	return learn.Grid{"mstop": tree.Steps(100, 100, mostSteps, length)}
}

// Fit is the training rows' scores so far: the number itself, or the second class's log odds.
type Fit struct {
	Offset   float64
	Scores   []float64
	data     *learn.Data
	gradient []float64
}

// Start gives every row the best constant.
func Start(d *learn.Data) *Fit {
	f := &Fit{data: d, Offset: vec.Dot(affine.Shares(d), d.Y), Scores: make([]float64, len(d.Y)), gradient: make([]float64, len(d.Y))}
	if d.Task().IsBinary() {
		share := min(max(f.Offset, 1e-9), 1-1e-9)
		f.Offset = math.Log(share / (1 - share))
	}
	for i := range f.Scores {
		f.Scores[i] = f.Offset
	}
	return f
}

// Gradient is the loss's negative gradient, valid until the next call. For two classes the source's loss is in bits
// and its score is half the log odds, which on the log odds makes the gradient (4/ln 2)(y − p).
func (f *Fit) Gradient() []float64 {
	numeric := f.data.Task().IsRegression()
	for i, y := range f.data.Y {
		if numeric {
			f.gradient[i] = y - f.Scores[i]
		} else {
			f.gradient[i] = 4 / math.Ln2 * (y - stats.Logistic(f.Scores[i]))
		}
	}
	return f.gradient
}
