package meta

import (
	"github.com/foldwise/foldwise/analytics/internal/graph"
	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// Express implements [graph.Expressible].
func (m Model) Express(x []*graph.Node) []*graph.Node {
	if inner, ok := m.Model.(graph.Expressible); ok {
		return inner.Express(x)
	}
	return nil
}

// Express implements [graph.Expressible].
func (m *model) Express(x []*graph.Node) []*graph.Node {
	answers := make([][]*graph.Node, len(m.members))
	for i, one := range m.members {
		if answers[i] = one.Express(stats.Gather(x, one.features)); answers[i] == nil {
			return nil
		}
	}
	return graph.Average(answers)
}
