package network

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/graph"
)

// Express implements [graph.Expressible].
func (m *model) Express(x []*graph.Node) []*graph.Node {
	inputs, answers := graph.Stack(x), make([][]*graph.Node, len(m.networks))
	for i, weights := range m.networks {
		hidden, output := m.layers(weights)
		answers[i] = graph.Elements(graph.Layer(graph.Logistic(graph.Layer(inputs, hidden.RowViews())), output.RowViews()))
		if m.classes == 2 {
			answers[i] = graph.TwoClasses(graph.Logistic(answers[i][0]))
		} else if m.classes > 2 {
			answers[i] = graph.Softmax(answers[i])
		}
	}
	return graph.Average(answers)
}

// Express implements [graph.Expressible].
func (m *onComponents) Express(x []*graph.Node) []*graph.Node {
	return m.network.(*model).Express(m.components.Express(x))
}

// Express implements [graph.Expressible].
func (m *extreme) Express(x []*graph.Node) []*graph.Node {
	units := make([][]float64, len(m.Hidden))
	for u, weights := range m.Hidden {
		units[u] = slices.Concat(weights[1:], weights[:1])
	}
	z := graph.Layer(graph.Stack(x), units)
	values := map[string]*graph.Node{
		"sig": graph.Logistic(z), "tansig": graph.Tanh(z), "sin": graph.Sin(z), "radbas": graph.Exp(graph.Mul(graph.Num(-1), graph.Mul(z, z))), "purelin": z,
	}
	return m.Output.Express(graph.Elements(values[m.Activation]))
}
