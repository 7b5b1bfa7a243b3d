package mars

import (
	"math"
	"strings"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/report"
)

// Rules implements [learn.Readable]. A model of classes has no one equation, and gives nil.
func (m *model) Rules() *learn.RuleSet { return m.words }

// inWords writes the model of a number as one equation, in the features' own units.
func (m *model) inWords(x *learn.Frame) *learn.RuleSet {
	var slopes []float64
	var terms []string
	for k, t := range m.terms {
		slope, factors := m.slopes[k+1], make([]string, len(t))
		for at, f := range t {
			scale := m.scaler.Scale[f.Feature]
			slope /= scale
			factors[at] = f.Shape.inWords(x.Features[f.Feature].Name, m.scaler.Centre[f.Feature]+scale*f.Knot)
		}
		slopes, terms = append(slopes, slope), append(terms, strings.Join(factors, " × "))
	}
	return &learn.RuleSet{
		Reading: "h(z) is z where that is positive, and otherwise 0. So each term starts to act at its bend.",
		Rules: []learn.Rule{{
			Conditions: []string{}, Equation: affine.Equation(m.slopes[0], slopes, terms), Rows: x.Rows,
			Accuracy: report.Undefined(), MAE: report.Undefined(),
		}},
	}
}

func (s shape) inWords(name string, knot float64) string {
	const digits = 4
	if s == falling {
		return "h(" + report.Figure(knot, digits) + " − " + name + ")"
	}
	sign := " − "
	if knot < 0 {
		sign = " + "
	}
	difference := "(" + name + sign + report.Figure(math.Abs(knot), digits) + ")"
	if s == rising {
		return "h" + difference
	}
	return difference
}
