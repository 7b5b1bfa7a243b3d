package design

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/compute"
	"github.com/foldwise/foldwise/analytics/internal/graph"
)

// Express is [Design.Frame] for an export.
func (d *Design) Express(columns compute.Symbols) []*graph.Node {
	values := make([][]*graph.Node, len(d.variables))
	for i, v := range d.variables {
		values[i] = v.express(columns)
	}
	var features []*graph.Node
	for _, t := range d.terms {
		crossed := values[t.variables[0]]
		for k := 0; k < len(t.variables) && !d.isCategory(t); k++ {
			own := d.variables[t.variables[k]].dummies(values[t.variables[k]], t.full[k])
			if k == 0 {
				crossed = own
				continue
			}
			var products []*graph.Node
			for _, b := range own {
				for _, a := range crossed {
					products = append(products, graph.Mul(a, b))
				}
			}
			crossed = products
		}
		features = append(features, crossed...)
	}
	return features
}

func (v *variable) express(columns compute.Symbols) []*graph.Node {
	degree, _ := v.expr.Polynomial()
	switch {
	case v.isText():
		return graph.Refuse("the free text of "+v.expr.Label(), 1)
	case v.categorical():
		missing := math.NaN()
		if blank := slices.Index(v.levels, blankLevel); blank >= 0 {
			missing = float64(blank)
		}
		return []*graph.Node{graph.IndexOf(columns.Express(v.expr).Labels(), v.levels, missing)}
	case degree > 0:
		return v.poly.express(columns.Express(v.expr.Args[0]).Numbers(), degree)
	}
	return []*graph.Node{columns.Express(v.expr).Numbers()}
}

func (v *variable) dummies(values []*graph.Node, full bool) []*graph.Node {
	if !v.categorical() {
		return values
	}
	var out []*graph.Node
	for code := range v.levels {
		if code > 0 || full {
			indicators := make([]float64, len(v.levels))
			indicators[code] = 1
			out = append(out, graph.Pick(values[0], indicators, math.NaN()))
		}
	}
	return out
}

func (p *polynomial) express(x *graph.Node, degree int) []*graph.Node {
	if p == nil {
		out := []*graph.Node{x}
		for k := 1; k < degree; k++ {
			out = append(out, graph.Mul(out[k-1], x))
		}
		return out
	}
	q := []*graph.Node{graph.Num(0), graph.Num(1 / p.Norms[0])}
	for k := range degree {
		next := graph.Sub(graph.Mul(graph.Sub(x, graph.Num(p.Centres[k])), q[k+1]), graph.Mul(graph.Num(p.Norms[k]), q[k]))
		q = append(q, graph.Div(next, graph.Num(p.Norms[k+1])))
	}
	return q[2:]
}
