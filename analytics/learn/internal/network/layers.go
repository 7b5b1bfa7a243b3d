package network

import (
	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
)

// blockRows is how many rows go through the layers together. They are the columns of every matrix,
// so that the vector instructions run along them.
const blockRows = 256

// layout is a network's dimensions. Two classes share one output, the second's log odds.
type layout struct{ inputs, units, classes int }

func (l layout) outputs() int {
	if l.classes <= 2 {
		return 1
	}
	return l.classes
}

func (l layout) weightCount() int { return l.units*(l.inputs+1) + l.outputs()*(l.units+1) }

// layers views weights as a row for each hidden unit and then each output. A row ends in its bias.
func (l layout) layers(weights []float64) (hidden, output vec.Matrix) {
	return vec.View(weights, l.units, l.inputs+1), vec.View(weights[l.units*(l.inputs+1):], l.outputs(), l.units+1)
}

// inputBlock copies a run of rows, one feature to a row and then a row of ones, padded with zeros.
func inputBlock(x *learn.Frame, from int) vec.Matrix {
	count := min(blockRows, x.Rows-from)
	block := vec.NewMatrix(len(x.Features)+1, vec.Padded(count))
	for j, f := range x.Features {
		copy(block.Row(j), f.Values[from:from+count])
	}
	floats.AddConst(1, block.Row(len(x.Features)))
	return block
}

// pass is the space for one block's trip through the layers.
type pass struct {
	layout
	hidden vec.Matrix // the units' values, and then a row of ones
	scores vec.Matrix
}

func newPass(l layout, rows int) pass {
	width := min(blockRows, vec.Padded(rows))
	p := pass{layout: l, hidden: vec.NewMatrix(l.units+1, width), scores: vec.NewMatrix(l.outputs(), width)}
	floats.AddConst(1, p.hidden.Row(l.units))
	return p
}

func (p *pass) forward(weights []float64, inputs vec.Matrix) {
	toHidden, toOutput := p.layers(weights)
	p.hidden.Cols, p.scores.Cols = inputs.Cols, inputs.Cols
	vec.Mul(p.hidden.Span(0, p.units), toHidden, inputs)
	for u := range p.units {
		vec.Logistic(p.hidden.Row(u), p.hidden.Row(u))
	}
	vec.Mul(p.scores, toOutput, p.hidden)
}
