package mlp

import (
	"context"
	"encoding/json"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

const savedFormat = 1

// model is a fitted network, and its stored form.
type model struct {
	Format     int         `json:"format"`
	Embeddings []embedding `json:"embeddings"`
	Layers     int         `json:"layers"` // hidden ones
	Units      int         `json:"units"`
	// A number is predicted as Centre + Scale × the output.
	Centre float64 `json:"centre"`
	Scale  float64 `json:"scale"`
	// Weights holds each embedding's, padded to a multiple of 16, and then each layer's [matrix]: a row for
	// each input, one for the bias and three of padding.
	Weights codec.Singles `json:"weights"`

	outputs int
}

// widths gives the number of inputs, of units in each hidden layer and of outputs, all padded.
func (m *model) widths() []int {
	inputs := 0
	for i := range m.Embeddings {
		inputs += m.Embeddings[i].inputs()
	}
	return slices.Concat([]int{padded(max(1, inputs))}, slices.Repeat([]int{m.Units}, m.Layers), []int{padded(m.outputs)})
}

// embeddingWeights counts the weights that come before the layers'.
func (m *model) embeddingWeights() (count int) {
	for i := range m.Embeddings {
		count += m.Embeddings[i].weightCount()
	}
	return padded(max(1, count))
}

func (m *model) weightCount() int {
	count, widths := m.embeddingWeights(), m.widths()
	for l, width := range widths[1:] {
		count += (widths[l] + tileRows) * (width + tile)
	}
	return count
}

// layers views the layers' part of weights, or of their gradient.
func (m *model) layers(weights []float32) (layers []matrix) {
	weights = weights[m.embeddingWeights():]
	widths := m.widths()
	for l, width := range widths[1:] {
		layer := matrix{rows: widths[l] + tileRows, cols: width}
		size := layer.rows * layer.stride()
		layer.data, weights = weights[:size], weights[size:]
		layers = append(layers, layer)
	}
	return layers
}

// pass is the space for a batch's trip through the layers.
type pass struct {
	codes  [][]code // by feature and row
	values []matrix // the inputs, each hidden layer's units, and the outputs
	slopes []matrix // of each hidden layer's activation
}

// newPass takes a multiple of [tileRows] rows.
func (m *model) newPass(rows int) *pass {
	p := &pass{codes: slices.Collect(slices.Chunk(make([]code, rows*len(m.Embeddings)), rows))}
	for _, width := range m.widths() {
		p.values = append(p.values, newInputs(rows, width))
	}
	for range m.Layers {
		p.slopes = append(p.slopes, newMatrix(rows, m.Units))
	}
	return p
}

// forward computes the outputs for the pass's codes. keep gives the factors on one row of a layer's units.
func (m *model) forward(p *pass, layers []matrix, keep func() []float32) matrix {
	weights, column := m.Weights, 0
	for j := range m.Embeddings {
		e := &m.Embeddings[j]
		e.forward(p.values[0], column, weights, p.codes[j])
		weights, column = weights[e.weightCount():], column+e.inputs()
	}
	for l, layer := range layers {
		out := p.values[l+1]
		multiply(out, p.values[l], layer)
		for i := 0; l < m.Layers && i < out.rows; i++ {
			activate(out.row(i), p.slopes[l].row(i), keep())
		}
	}
	return p.values[len(layers)]
}

// Predict implements [learn.Model].
func (m *model) Predict(ctx context.Context, x *learn.Frame) (learn.Predictions, error) {
	const mostRows = 128
	out, layers := learn.NewPredictions(x.Rows, m.outputs), m.layers(m.Weights)
	ones, passes := slices.Repeat([]float32{1}, m.Units), make([]*pass, task.Threads(ctx))
	return out, task.For(ctx, (x.Rows+mostRows-1)/mostRows, func(worker, block int) error {
		if passes[worker] == nil {
			passes[worker] = m.newPass(min(mostRows, (x.Rows+tileRows-1)/tileRows*tileRows))
		}
		p, first := passes[worker], block*mostRows
		rows := min(mostRows, x.Rows-first)
		for j := range m.Embeddings {
			for i, v := range x.Features[j].Values[first:][:rows] {
				p.codes[j][i] = m.Embeddings[j].encode(v)
			}
		}
		scores := m.forward(p, layers, func() []float32 { return ones })
		for i := range rows {
			row := out.Row(first + i)
			if readScores(row, scores.row(i)); m.outputs == 1 {
				row[0] = m.Centre + m.Scale*row[0]
			}
		}
		return nil
	})
}

// readScores gives a row's standardised number, or its probabilities.
func readScores(dst []float64, scores []float32) {
	for k := range dst {
		dst[k] = float64(scores[k])
	}
	if len(dst) > 1 {
		stats.Softmax(dst)
	}
}

// Save implements [learn.Model].
func (m *model) Save() (json.RawMessage, error) { return json.Marshal(m) }

func load(saved json.RawMessage, s learn.Shape) (learn.Model, error) {
	m := &model{outputs: s.Width()}
	if json.Unmarshal(saved, m) != nil || m.Format != savedFormat || len(m.Embeddings) != s.Features ||
		m.Layers < 1 || m.Layers > mostLayers || m.Units < tile || m.Units > mostUnits || m.Units%tile != 0 ||
		slices.ContainsFunc(m.Embeddings, func(e embedding) bool { return !e.valid() }) || len(m.Weights) != m.weightCount() ||
		slices.ContainsFunc(m.Weights, func(w float32) bool { return !(math.Abs(float64(w)) <= math.MaxFloat32) }) {
		return nil, learn.ErrDamaged
	}
	return m, nil
}
