package mars

import (
	"math"

	"github.com/foldwise/foldwise/analytics/internal/graph"
)

// Express implements [graph.Expressible].
func (m *model) Express(x []*graph.Node) []*graph.Node {
	x = m.scaler.Express(x)
	basis := make([]*graph.Node, len(m.terms))
	for k, t := range m.terms {
		basis[k] = graph.Num(1)
		for _, f := range t {
			hinge := graph.Sub(x[f.Feature], graph.Num(f.Knot))
			switch f.Shape {
			case rising:
				hinge = graph.Clamp(hinge, 0, math.Inf(1))
			case falling:
				hinge = graph.Clamp(graph.Sub(graph.Num(f.Knot), x[f.Feature]), 0, math.Inf(1))
			case straight:
			}
			basis[k] = graph.Mul(basis[k], hinge)
		}
	}
	if m.head != nil {
		return m.head.Express(basis)
	}
	return []*graph.Node{graph.Sum(m.slopes[0], m.slopes[1:], basis)}
}
