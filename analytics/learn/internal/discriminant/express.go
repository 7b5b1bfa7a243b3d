package discriminant

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/graph"
)

// Express implements [graph.Expressible].
func (q *quadratic) Express(x []*graph.Node) []*graph.Node {
	p, scores := len(q.Features), slices.Repeat([]*graph.Node{graph.Num(-1e100)}, len(q.Classes))
	for k, class := range q.Classes {
		if class == nil {
			continue
		}
		centred, squares := make([]*graph.Node, p), make([]*graph.Node, p)
		for at, j := range q.Features {
			centred[at] = graph.Sub(x[j], graph.Num(class.Mean[at]))
		}
		for column := range p {
			weights := make([]float64, p)
			for at := range weights {
				weights[at] = class.Whitener[at*p+column]
			}
			white := graph.Sum(0, weights, centred)
			squares[column] = graph.Mul(white, white)
		}
		scores[k] = graph.Sum(class.Constant, slices.Repeat([]float64{-0.5}, p), squares)
	}
	return graph.Softmax(scores)
}

// Express implements [graph.Expressible].
func (m *prototypes) Express(x []*graph.Node) []*graph.Node {
	shares, out := m.Subclasses.Express(x), make([]*graph.Node, m.classes)
	nearest := graph.ArgMax(shares)
	for class := range out {
		owned := make([]float64, len(m.Owners))
		for subclass, owner := range m.Owners {
			if owner == class {
				owned[subclass] = 1
			}
		}
		if out[class] = graph.Sum(0, owned, shares); m.Nearest {
			out[class] = graph.Pick(nearest, owned, 0)
		}
	}
	return out
}
