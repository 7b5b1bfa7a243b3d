package affine

import (
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
)

// Shrunk is a freshly fitted model whose coefficients were shrunk or selected, and so have no intervals.
type Shrunk struct {
	Model
	Warnings
	terms     []string
	spreads   []float64 // each feature's standard deviation
	event     int
	twoClass  bool
	manyClass bool
}

// NewShrunk describes a model of the data.
func NewShrunk(d *learn.Data, m Model) *Shrunk {
	out := &Shrunk{Model: m, terms: Terms(d.X), event: d.Positive, twoClass: d.Task().IsBinary(), manyClass: d.Task().IsMulticlass()}
	shares := Shares(d)
	for _, column := range Columns(d.X) {
		_, sd := Moments(column, shares)
		out.spreads = append(out.spreads, sd)
	}
	return out
}

// Coefficients implements [learn.Linear].
func (m *Shrunk) Coefficients() []learn.Coefficient {
	switch {
	case m.twoClass:
		logOdds := append([]float64(nil), m.Scores[m.event]...)
		vec.Axpy(-1, m.Scores[1-m.event], logOdds)
		return Slopes(m.terms, logOdds, nil, "odds")
	case m.manyClass:
		var out []learn.Coefficient
		for class, beta := range m.Scores {
			if beta[0] != Never {
				out = append(out, Slopes(m.terms, beta, &class, "")...)
			}
		}
		return out
	}
	return Slopes(m.terms, m.Scores[0], nil, "")
}

// Importance is the size of each slope for one standard deviation, so that units do not matter.
func (m *Shrunk) Importance() []float64 {
	sizes := m.Sizes()
	vec.Times(sizes, sizes, m.spreads)
	return sizes
}

// Uses implements [learn.Sparse].
func (m *Shrunk) Uses() []bool { return m.Used() }

// Standard is features that have mean 0 and variance 1 under the case weights. A constant becomes 0.
type Standard struct {
	Columns       [][]float64
	Shares        []float64 // of the weight; they sum to 1
	Centre, Scale []float64
}

// Standardise copies the data's features.
func Standardise(d *learn.Data) Standard {
	s := Standard{Shares: Shares(d)}
	for _, column := range Columns(d.X) {
		mean, sd := Moments(column, s.Shares)
		if sd == 0 {
			sd = 1
		}
		s.Columns = append(s.Columns, Standardised(column, mean, sd))
		s.Centre = append(s.Centre, mean)
		s.Scale = append(s.Scale, sd)
	}
	return s
}

// Restore gives the intercept and slopes, in the features' own units, of a score on the standard columns.
func (s Standard) Restore(intercept float64, slopes []float64) []float64 {
	beta := make([]float64, len(slopes)+1)
	for j, slope := range slopes {
		beta[j+1] = slope / s.Scale[j]
	}
	beta[0] = intercept - vec.Dot(beta[1:], s.Centre)
	return beta
}
