package mlp

import (
	"github.com/foldwise/foldwise/analytics/internal/graph"
)

// Express implements [graph.Expressible].
func (m *model) Express(x []*graph.Node) []*graph.Node {
	var inputs []*graph.Node
	weights := []float32(m.Weights)
	for j := range m.Embeddings {
		e := &m.Embeddings[j]
		inputs, weights = append(inputs, e.express(x[j], weights)...), weights[e.weightCount():]
	}
	values, widths, one := graph.Stack(inputs), m.widths(), graph.Num(1)
	for l, layer := range m.layers(m.Weights) {
		units := make([][]float64, layer.cols)
		for u := range units {
			for i := range values.Width {
				units[u] = append(units[u], float64(layer.row(i)[u]))
			}
			units[u] = append(units[u], float64(layer.row(widths[l])[u]))
		}
		if values = graph.Layer(values, units); l < m.Layers {
			gate := graph.Add(one, graph.Div(values, graph.Sqrt(graph.Add(one, graph.Mul(values, values)))))
			values = graph.Mul(graph.Mul(graph.Num(0.5), values), gate)
		}
	}
	scores := graph.Elements(values)[:m.outputs]
	if m.outputs > 1 {
		return graph.Softmax(scores)
	}
	return []*graph.Node{graph.Sum(m.Centre, []float64{m.Scale}, scores)}
}

func (e *embedding) express(x *graph.Node, weights []float32) (inputs []*graph.Node) {
	if e.Levels == 0 {
		z := graph.Clamp(graph.Standardise(x, e.Centre, e.Scale), -1e9, 1e9)
		clipped := graph.Div(z, graph.Sqrt(graph.Add(graph.Num(1), graph.Div(graph.Mul(z, z), graph.Num(clipAt*clipAt)))))
		inputs = append(inputs, graph.Mul(graph.Num(float64(weights[0])), graph.Fill(clipped, graph.Num(0))))
	}
	for k := range e.Dims {
		column := make([]float64, e.missingRow()+1)
		for row := range column {
			column[row] = float64(weights[e.scales()+row*e.Dims+k])
		}
		missing, value := column[e.missingRow()], graph.Num(column[0])
		if e.Levels > 0 {
			inputs = append(inputs, graph.Pick(x, column[:e.Levels], missing))
			continue
		}
		if len(e.Knots) > 0 {
			value = graph.Interpolate(x, e.Knots, column[:len(e.Knots)])
		}
		inputs = append(inputs, graph.If(graph.IsMissing(x), graph.Num(missing), value))
	}
	return inputs
}
