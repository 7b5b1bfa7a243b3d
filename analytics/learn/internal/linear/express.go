package linear

import (
	"math"

	"github.com/foldwise/foldwise/analytics/internal/graph"
)

// Express implements [graph.Expressible].
func (m *ordinal) Express(x []*graph.Node) []*graph.Node {
	latent := m.Latent.Express(x)[0]
	below, out := graph.Num(0), make([]*graph.Node, len(m.Cuts)+1)
	for k, cut := range withEnds(m.Cuts)[1:] {
		upTo := graph.Logistic(graph.Sub(graph.Num(cut), latent))
		if math.IsInf(cut, 0) {
			upTo = graph.Num(max(0, math.Copysign(1, cut)))
		}
		out[k], below = graph.Sub(upTo, below), upTo
	}
	return out
}
