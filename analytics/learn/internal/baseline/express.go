package baseline

import "github.com/foldwise/foldwise/analytics/internal/graph"

// Express implements [graph.Expressible].
func (m *model) Express([]*graph.Node) []*graph.Node {
	out := make([]*graph.Node, len(m.Answer))
	for k, value := range m.Answer {
		out[k] = graph.Num(value)
	}
	return out
}
