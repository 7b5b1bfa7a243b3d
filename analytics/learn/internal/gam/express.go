package gam

import "github.com/foldwise/foldwise/analytics/internal/graph"

// Express implements [graph.Expressible].
func (m *model) Express(x []*graph.Node) []*graph.Node {
	terms := m.Line.Express(x)
	for _, c := range m.Curves {
		terms = append(terms, c.express(x[c.Feature]))
	}
	if m.classes == 0 {
		return []*graph.Node{graph.Total(terms...)}
	}
	return graph.TwoClasses(graph.Logistic(graph.Total(terms...)))
}

// Express implements [graph.Expressible].
func (m *pursuit) Express(x []*graph.Node) []*graph.Node {
	terms := []*graph.Node{graph.Num(m.Mean)}
	for _, r := range m.Ridges {
		terms = append(terms, r.express(graph.Sum(r.Direction[0], r.Direction[1:], x)))
	}
	return []*graph.Node{graph.Total(terms...)}
}

// express writes each piece of [locate] as a polynomial in the distance from the piece's left knot.
func (s *spline) express(x *graph.Node) *graph.Node {
	last := len(s.Knots) - 1
	beyond := func(end, outward float64) *graph.Node {
		value := s.at(locate(s.Knots, end))
		return graph.Sum(value, []float64{(s.at(locate(s.Knots, end+outward)) - value) / outward}, []*graph.Node{graph.Sub(x, graph.Num(end))})
	}
	span := s.Knots[last] - s.Knots[0]
	cases := []*graph.Node{graph.Lt(x, graph.Num(s.Knots[0])), beyond(s.Knots[0], -span)}
	for k := range last {
		width := s.Knots[k+1] - s.Knots[k]
		unit := width * width / (span * span) / 6
		low, high := unit*s.Curvatures[k], unit*s.Curvatures[k+1]
		piece := graph.Num((high - low) / (width * width * width))
		for _, coefficient := range []float64{3 * low / (width * width), (s.Values[k+1] - s.Values[k] - 2*low - high) / width, s.Values[k]} {
			piece = graph.Add(graph.Num(coefficient), graph.Mul(piece, graph.Sub(x, graph.Num(s.Knots[k]))))
		}
		cases = append(cases, graph.Le(x, graph.Num(s.Knots[k+1])), piece)
	}
	return graph.Case(append(cases, beyond(s.Knots[last], span))...)
}
