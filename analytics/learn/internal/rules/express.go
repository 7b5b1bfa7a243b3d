package rules

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/graph"
	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// Express implements [graph.Expressible].
func (m *model) Express(x []*graph.Node) []*graph.Node {
	width := max(1, m.classes)
	if m.Neighbours != nil {
		return graph.Refuse("an adjustment by neighbours, which needs the training rows", width)
	}
	answers := make([][]*graph.Node, len(m.Members))
	for at := range m.Members {
		answers[at] = m.Members[at].express(x, width)
	}
	return graph.Average(answers)
}

// ordered lists a tree's nodes as rules, each after all that lie beneath it.
func (n *node) ordered(path []condition) (rules []rule) {
	for _, child := range n.Children {
		rules = append(rules, child.ordered(append(slices.Clip(path), child.When))...)
	}
	// The two sides of a cut leave no row behind.
	if len(n.Children) == 0 || n.Children[0].When.Levels != nil {
		rules = append(rules, rule{path, n.conclusion})
	}
	return rules
}

func (m *member) express(x []*graph.Node, width int) []*graph.Node {
	fallback := firstOf(m.Tree.ordered(nil), x, m.Tree.express(x))
	if m.Ordered || len(m.Rules) == 0 {
		return firstOf(m.Rules, x, fallback)
	}
	zero := graph.Num(0)
	applying, answers := make([]*graph.Node, len(m.Rules)), make([][]*graph.Node, len(m.Rules))
	for at, r := range m.Rules {
		holds := allOf(r.When, x)
		applying[at], answers[at] = graph.If(holds, graph.Num(1), zero), r.express(x)
		for k := range width {
			answers[at][k] = graph.If(holds, answers[at][k], zero)
		}
	}
	count, sums := graph.Total(applying...), graph.Blend(answers, slices.Repeat([]float64{1}, len(answers)))
	for k := range sums {
		sums[k] = graph.If(graph.Lt(zero, count), graph.Div(sums[k], count), fallback[k])
	}
	return sums
}

func firstOf(rules []rule, x, otherwise []*graph.Node) []*graph.Node {
	cases := make([][]*graph.Node, len(otherwise))
	for _, r := range rules {
		for k, value := range r.express(x) {
			cases[k] = append(cases[k], allOf(r.When, x), value)
		}
	}
	out := make([]*graph.Node, len(otherwise))
	for k := range out {
		out[k] = graph.Case(append(cases[k], otherwise[k])...)
	}
	return out
}

func allOf(conditions []condition, x []*graph.Node) *graph.Node {
	var tests []*graph.Node
	for _, c := range tightest(conditions) {
		var levels []*graph.Node
		for _, level := range c.Levels {
			levels = append(levels, graph.Eq(x[c.Feature], graph.Num(float64(level))))
		}
		switch {
		case levels != nil:
			tests = append(tests, graph.Or(levels...))
		case c.Above:
			tests = append(tests, graph.Lt(graph.Num(c.Cut), x[c.Feature]))
		default:
			tests = append(tests, graph.Le(x[c.Feature], graph.Num(c.Cut)))
		}
	}
	if tests == nil {
		return graph.Eq(graph.Num(1), graph.Num(1))
	}
	return graph.And(tests...)
}

func (c *conclusion) express(x []*graph.Node) (out []*graph.Node) {
	for _, share := range c.Shares {
		out = append(out, graph.Num(share))
	}
	for _, l := range c.Lines {
		out = append(out, graph.Sum(l.Intercept, l.Slopes, stats.Gather(x, l.Features)))
	}
	if len(c.Lines) > 1 {
		out = graph.Softmax(out)
	}
	if c.Limits != nil {
		out[0] = graph.Clamp(out[0], c.Limits[0], c.Limits[1])
	}
	return out
}
