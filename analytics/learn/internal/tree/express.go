package tree

import (
	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/graph"
)

// Express implements [graph.Expressible].
func (m *Model) Express(x []*graph.Node) []*graph.Node {
	if m.Combination == Posterior && m.Task().IsBinary() {
		return graph.Refuse("a probit that is averaged over draws", 2)
	}
	divisor := 1.0
	switch m.Combination {
	case Average:
		divisor = 0
		for t := range m.Trees {
			divisor += m.Trees[t].Weight
		}
	case Posterior:
		divisor = float64(len(m.Trees) / m.Round)
	case Additive, Joint:
	}
	trees := make([]graph.Tree, len(m.Trees))
	for t := range trees {
		trees[t] = m.expressTree(t)
	}
	sums := graph.Forest(x, trees, len(m.Base))
	for k := range sums {
		sums[k] = graph.Add(graph.Num(m.Base[k]), graph.Div(sums[k], graph.Num(divisor)))
	}
	switch {
	case m.Task().IsBinary() && m.Combination == Average:
		return graph.TwoClasses(sums[0])
	case m.Task().IsBinary():
		return graph.TwoClasses(graph.Logistic(sums[0]))
	case m.Task().IsMulticlass() && m.Combination != Average:
		return graph.Softmax(sums)
	}
	return sums
}

func (m *Model) expressTree(index int) graph.Tree {
	t, width := &m.Trees[index], len(m.Base)
	out := make(graph.Tree, len(t.nodes))
	for at := range out {
		split, left := t.Branch(at)
		if left != 0 {
			out[at] = graph.TreeNode{Left: left, Feature: split.Feature, Cut: split.Cut, MissingRight: split.MissingRight}
		}
		if left != 0 && split.Categorical {
			out[at].MissingRight = split.Right.Bit(Missing) == 1
			for _, code := range m.Levels[split.Feature] {
				out[at].RightLevels = append(out[at].RightLevels, split.Right.Bit(code) == 1)
			}
		}
		if left != 0 {
			continue
		}
		out[at].Values = make([]float64, width)
		switch value := t.Value(at); {
		case !m.vectorLeaves():
			out[at].Values[index%width] = t.Weight * value
		case int(value) < width:
			out[at].Values[int(value)] = t.Weight
		default:
			floats.ScaleTo(out[at].Values, t.Weight, t.shares[int(value)-width:int(value)])
		}
	}
	return out
}
