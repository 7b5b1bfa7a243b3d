package preprocess

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/graph"
	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// expressible is a stage that can be exported. It may change the list that it is given.
type expressible interface {
	express(x []*graph.Node) []*graph.Node
}

// Express is [Pipeline.Apply] for an export.
func (p *Pipeline) Express(x []*graph.Node) []*graph.Node {
	x = slices.Clone(x)
	for _, s := range p.stages {
		if e, ok := s.(expressible); ok {
			x = e.express(x)
			continue
		}
		what := "free text"
		if _, imputes := s.(*neighbours); imputes {
			what = "the step knnImpute, which needs the training rows"
		}
		width, _ := s.width(len(x))
		x = graph.Refuse(what, width)
	}
	return x
}

func (s *dummies) express(x []*graph.Node) (out []*graph.Node) {
	for j, feature := range x {
		k, coded := slices.BinarySearch(s.Features, j)
		if !coded {
			out = append(out, feature)
			continue
		}
		levels := make([]float64, len(s.Codings[k].Column)+1)
		for level := range levels {
			levels[level] = float64(level) // the last is beyond the levels, as a missing value is
		}
		for _, values := range s.Codings[k].code(levels) {
			out = append(out, graph.Pick(feature, values[:len(values)-1], values[len(values)-1]))
		}
	}
	return out
}

func (s *removal) express(x []*graph.Node) []*graph.Node {
	return stats.Gather(x, without(s.Features, len(x)))
}

func (s *fills) express(x []*graph.Node) []*graph.Node {
	for j := range x {
		if x[j].Op != graph.Selection || math.IsNaN(x[j].Number) || hasMissing(x[j].Numbers) {
			x[j] = graph.Fill(x[j], graph.Num(s.Values[j]))
		}
	}
	return x
}

func (s *affine) express(x []*graph.Node) []*graph.Node {
	for k, j := range s.Features {
		x[j] = graph.Add(graph.Standardise(x[j], s.Centres[k], s.Scales[k]), graph.Num(s.Offset))
	}
	return x
}

func (s *power) express(x []*graph.Node) []*graph.Node {
	zero, one := graph.Num(0), graph.Num(1)
	raise := func(u *graph.Node, lambda float64) *graph.Node {
		if lambda == 0 {
			return u
		}
		return graph.Div(graph.Sub(graph.Exp(graph.Mul(graph.Num(lambda), u)), one), graph.Num(lambda))
	}
	for k, j := range s.Features {
		lambda := s.Lambdas[k]
		switch s.Family {
		case "BoxCox":
			x[j] = raise(graph.Log(graph.If(graph.Le(x[j], zero), graph.Num(s.Least[k]), x[j])), lambda)
		case "YeoJohnson":
			u := graph.Log(graph.Add(one, graph.Abs(x[j])))
			x[j] = graph.If(graph.Lt(x[j], zero), graph.Sub(zero, raise(u, 2-lambda)), raise(u, lambda))
		default:
			x[j] = raise(x[j], lambda)
		}
	}
	return x
}

func projected(x []*graph.Node, means []float64, loadings []codec.Floats) (scores []*graph.Node) {
	for k := range x {
		x[k] = graph.Sub(x[k], graph.Num(means[k]))
	}
	for _, weights := range loadings {
		scores = append(scores, graph.Sum(0, weights, x))
	}
	return scores
}

func sumOfSquares(x []*graph.Node) *graph.Node {
	squares := make([]*graph.Node, len(x))
	for j, v := range x {
		squares[j] = graph.Mul(v, v)
	}
	return graph.Total(squares...)
}

func (s *projection) express(x []*graph.Node) []*graph.Node {
	return append(stats.Gather(x, without(s.Features, len(x))), projected(stats.Gather(x, s.Features), s.Means, s.Loadings)...)
}

func (s *distances) express(x []*graph.Node) []*graph.Node {
	for _, c := range s.Classes {
		x = append(x, graph.Log(graph.Clamp(sumOfSquares(projected(stats.Gather(x, s.Features), c.Means, c.Axes)), 1e-12, largest)))
	}
	return x
}

func (s *unitLength) express(x []*graph.Node) []*graph.Node {
	length := graph.Sqrt(sumOfSquares(stats.Gather(x, s.Features)))
	for _, j := range s.Features {
		x[j] = graph.Div(x[j], graph.If(graph.Eq(length, graph.Num(0)), graph.Num(1), length))
	}
	return x
}

func (s *bagged) express(x []*graph.Node) []*graph.Node {
	for _, j := range s.Features {
		x[j] = graph.Refuse("the step bagImpute", 1)[0]
	}
	return x
}
