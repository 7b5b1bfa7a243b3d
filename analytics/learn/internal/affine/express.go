package affine

import "github.com/foldwise/foldwise/analytics/internal/graph"

// Express implements [graph.Expressible].
func (m *Model) Express(x []*graph.Node) []*graph.Node {
	scores := make([]*graph.Node, len(m.Scores))
	for k, beta := range m.Scores {
		scores[k] = graph.Sum(max(beta[0], -1e100), beta[1:], x)
	}
	switch m.Link {
	case Log:
		return []*graph.Node{graph.Exp(scores[0])}
	case Softmax:
		return graph.Softmax(scores)
	default:
		return scores
	}
}

// Express standardises the features of an export.
func (s Scaler) Express(x []*graph.Node) []*graph.Node {
	out := make([]*graph.Node, len(x))
	for j := range x {
		out[j] = graph.Standardise(x[j], s.Centre[j], s.Scale[j])
	}
	return out
}
