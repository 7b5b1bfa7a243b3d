package workflow

import (
	"cmp"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/compute"
	"github.com/foldwise/foldwise/analytics/internal/graph"
)

// Express is [Predictor.Predict] for an export, without the note.
func (p *Predictor) Express(columns compute.Symbols, o analysis.PredictOptions) []graph.Output {
	m := p.members[max(0, slices.IndexFunc(p.members, func(m *Member) bool { return m.Name == o.Model }))]
	x := p.design.Express(columns)
	parts := make([][]*graph.Node, len(m.Parts))
	for i, part := range m.Parts {
		parts[i] = part.express(x, max(1, len(p.classes)))
	}
	sum := graph.Blend(parts, m.Weights)
	if p.classes == nil {
		return m.expressInterval(m.Parts[0].Bounds.express(sum[0]), x, o.Level)
	}
	probabilities := m.Calibration.express(sum)
	class := graph.ArgMax(probabilities)
	if threshold := cmp.Or(o.Threshold, m.Threshold); threshold > 0 || p.evenIsEvent && len(p.classes) == 2 {
		below := graph.Lt(probabilities[p.positive], graph.Num(cmp.Or(threshold, 0.5)))
		class = graph.If(below, graph.Num(float64(1-p.positive)), graph.Num(float64(p.positive)))
	}
	// A model that cannot answer a row, as with a missing value that no step fills, names no class for it.
	class = graph.If(graph.IsMissing(probabilities[0]), graph.Missing(), class)
	outputs := []graph.Output{{Name: "prediction", Node: graph.Name(class, p.classes)}}
	for k, name := range p.classes {
		outputs = append(outputs, graph.Output{Name: "prob_" + name, Node: probabilities[k]})
	}
	return outputs
}

func (f *Fitted) express(x []*graph.Node, width int) []*graph.Node {
	out := f.Prior.express(graph.Express(f.Model, "the method "+f.Learner.Method, f.Pipeline.Express(x), width))
	if f.Log != nil {
		out[0] = graph.Mul(graph.Num(f.Log.Smear), graph.Exp(graph.Clamp(out[0], math.Inf(-1), f.Log.Most)))
	}
	out[0] = f.Bounds.express(out[0])
	return out
}

func (b Bounds) express(x *graph.Node) *graph.Node {
	return graph.Clamp(x, b.Clamp(math.Inf(-1)), b.Clamp(math.Inf(1)))
}

func (c *Calibration) express(probabilities []*graph.Node) []*graph.Node {
	if c == nil {
		return probabilities
	}
	scores := make([]*graph.Node, len(probabilities))
	for k, p := range probabilities {
		floored := graph.Clamp(graph.Add(p, graph.Num(c.Floor)), max(c.Floor, 1e-300), math.Inf(1))
		scores[k] = graph.Sum(c.Shifts[k], []float64{c.Slope}, []*graph.Node{graph.Log(floored)})
	}
	return graph.Softmax(scores)
}

func (m *Member) expressInterval(predicted *graph.Node, x []*graph.Node, level float64) []graph.Output {
	outputs := []graph.Output{{Name: "prediction", Node: predicted}}
	if m.Residuals.Count == 0 {
		return outputs
	}
	half := graph.Num(m.Residuals.HalfWidth(level))
	for _, f := range m.Spread.Factors {
		of := predicted
		if f.Feature != OfPrediction {
			of = x[f.Feature]
		}
		if f.Knots == nil {
			half = graph.Mul(half, graph.Pick(of, f.Values, 1))
		} else {
			half = graph.Mul(half, graph.If(graph.IsMissing(of), graph.Num(1), graph.Interpolate(of, f.Knots, f.Values)))
		}
	}
	lower, upper := graph.Sub(predicted, half), graph.Add(predicted, half)
	if centre := graph.Num(m.Spread.Centre); m.Spread.Log {
		lower, upper = graph.Mul(predicted, graph.Exp(graph.Sub(centre, half))), graph.Mul(predicted, graph.Exp(graph.Add(centre, half)))
	}
	bounds := m.Parts[0].Bounds
	return append(outputs, graph.Output{Name: "lower", Node: bounds.express(lower)}, graph.Output{Name: "upper", Node: bounds.express(upper)})
}
