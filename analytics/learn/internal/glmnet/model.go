package glmnet

import (
	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

// model is a freshly fitted elastic net. Shrunken estimates have no valid standard errors.
type model struct {
	affine.Model
	affine.Warnings
	terms []string
	// reported lists the scores that have coefficients.
	reported []int
	// deviations has each feature's standard deviation.
	deviations []float64
}

// model puts θ back in the features' own units.
func (p *problem) model(theta []float64) *model {
	d := p.data
	m := &model{terms: p.terms, deviations: make([]float64, len(d.X.Features))}
	for at, j := range p.features {
		m.deviations[j] = p.scale[at+1]
	}
	switch {
	case p.gaussian:
		m.Model, m.reported = affine.Single(affine.Identity, p.onFeatures(theta)), []int{0}
	case p.binomial():
		m.Model, m.reported = affine.Odds(p.onFeatures(theta), d.Positive), []int{d.Positive}
	default:
		m.Model, m.reported = affine.Classes(d.Shape()), p.classes
		level := 0.0
		for at, k := range p.classes {
			m.Scores[k] = p.onFeatures(p.part(theta, at))
			level += m.Scores[k][0] / float64(len(p.classes))
		}
		for _, k := range p.classes {
			m.Scores[k][0] -= level // only differences are identified, so make them sum to 0
		}
	}
	return m
}

func (p *problem) onFeatures(theta []float64) []float64 {
	onColumns, beta := p.onColumns(theta), make([]float64, len(p.data.X.Features)+1)
	beta[0] = onColumns[0] - vec.Dot(onColumns, p.shift)
	for at, j := range p.features {
		beta[j+1] = onColumns[at+1]
	}
	return beta
}

// Coefficients implements [learn.Linear].
func (m *model) Coefficients() []learn.Coefficient {
	switch len(m.Scores) {
	case 1:
		return affine.Slopes(m.terms, m.Scores[0], nil, "")
	case 2:
		return affine.Slopes(m.terms, m.Scores[m.reported[0]], nil, "odds")
	}
	var out []learn.Coefficient
	for _, k := range m.reported {
		out = append(out, affine.Slopes(m.terms, m.Scores[k], &k, "")...)
	}
	return out
}

// Importance is the size of each standardised slope, summed over the classes. It depends neither on a
// column's units nor on how rare a level is.
func (m *model) Importance() []float64 {
	sizes := m.Sizes()
	floats.Mul(sizes, m.deviations)
	return sizes
}

// Uses implements [learn.Sparse].
func (m *model) Uses() []bool { return m.Used() }
