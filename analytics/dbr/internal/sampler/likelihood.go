package sampler

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// difference is the step of the central differences. The parameters are all of order one.
const difference = 1e-3

// Likelihood is the answers' distribution given each case's η. Its own parameters are the
// coefficients of log φ, and then the logarithms of the free cells' widths against the first's. It
// implements mixed.Likelihood, and is not safe for concurrent use.
type Likelihood struct {
	*Problem
	buffers [2]float64
	edges   []float64
	cells   []Cell
	// precisions is by stratum.
	precisions     []Precision
	shifted, other []float64
}

// NewLikelihood has buffers of half a step.
func (p *Problem) NewLikelihood() *Likelihood {
	cases := len(p.Answers)
	return &Likelihood{
		Problem: p, buffers: HalfSteps(p.Levels), precisions: make([]Precision, len(p.Strata)),
		shifted: make([]float64, cases), other: make([]float64, cases),
	}
}

// Start gives the likelihood's own parameters to start from.
func (l *Likelihood) Start() []float64 {
	own := make([]float64, l.own())
	own[0] = 1
	return own
}

func (l *Likelihood) setBuffers(buffers [2]float64) {
	if buffers != l.buffers {
		l.buffers, l.edges = buffers, nil
	}
}

// Set takes the likelihood's own parameters, and gives their log prior.
func (l *Likelihood) Set(own []float64) (logPrior float64) {
	gamma, logWidths := own[:1+len(l.W)], own[1+len(l.W):]
	if l.edges == nil || len(logWidths) > 0 {
		l.edges = Edges(l.Levels, logWidths)
		l.cells = Cut(l.cells, l.Levels, l.edges, l.buffers[0], l.buffers[1])
	}
	previous := math.NaN()
	for s, cases := range l.Strata {
		logPhi := gamma[0]
		for k, column := range l.W {
			logPhi += gamma[k+1] * column[cases[0]]
		}
		switch {
		case !(math.Abs(logPhi) < LogPrecisionLimit):
			return math.Inf(-1)
		case logPhi == previous:
			l.precisions[s] = l.precisions[s-1]
		default:
			l.precisions[s], previous = NewPrecision(logPhi), logPhi
		}
	}
	if len(logWidths) > 0 { // their deviations from their mean, the first's 0 among them
		sum := floats.Sum(logWidths)
		logPrior -= (vec.Dot(logWidths, logWidths) - sum*sum/float64(len(logWidths)+1)) / (2 * logWidthSD * logWidthSD)
	}
	if z := (gamma[0] - logPrecisionMean) / logPrecisionSD; !l.Flat {
		logPrior -= (z*z + vec.Dot(gamma[1:], gamma[1:])/(precisionEffectSD*precisionEffectSD)) / 2
	}
	return logPrior
}

// Edges gives the places on the scale where cells meet. Without logWidths they are midway between
// levels. With them the first and the last stay there, which fixes the latent scale, and the cells
// between share out that span.
func Edges(levels, logWidths []float64) []float64 {
	edges := make([]float64, len(levels)-1)
	for k := range edges {
		edges[k] = (levels[k] + levels[k+1]) / 2
	}
	if len(logWidths) == 0 {
		return edges
	}
	shares := slices.Concat([]float64{0}, logWidths)
	for k := range shares {
		shares[k] += math.Log(edges[k+1] - edges[k])
	}
	stats.Softmax(shares)
	span := edges[len(edges)-1] - edges[0]
	for k, share := range shares[:len(logWidths)] {
		edges[k+1] = edges[k] + span*share
	}
	return edges
}

// LogLik writes each case's weighted log-likelihood.
func (l *Likelihood) LogLik(dst, eta []float64) {
	for s, cases := range l.Strata {
		cell, precision := &l.cells[l.Answers[cases[0]]], l.precisions[s]
		if len(cases) >= LeastShared {
			low, high := Range(eta, cases)
			if curve, ok := NewCurve(cell, precision, low, high, len(cases)); ok {
				curve.each(dst, eta, cases)
				continue
			}
		}
		for _, i := range cases {
			dst[i] = cell.LogProbability(precision.At(eta[i]))
		}
	}
	vec.Times(dst, dst, l.Weights)
}

// Range gives the least and the greatest value of some cases.
func Range(values []float64, cases []int) (low, high float64) {
	low, high = values[cases[0]], values[cases[0]]
	for _, i := range cases {
		if x := values[i]; x < low {
			low = x
		} else if x > high {
			high = x
		}
	}
	return low, high
}

// differentiate writes each case's score and curvature in η, and gives the log-likelihood.
func (l *Likelihood) differentiate(scores, curvatures, eta []float64) float64 {
	before, after := scores, l.other
	copy(l.shifted, eta)
	floats.AddConst(-difference, l.shifted)
	l.LogLik(before, l.shifted)
	floats.AddConst(2*difference, l.shifted)
	l.LogLik(after, l.shifted)
	l.LogLik(curvatures, eta)
	total := floats.Sum(curvatures)
	for i, here := range curvatures {
		curvatures[i] = (2*here - before[i] - after[i]) / (difference * difference)
		scores[i] = (after[i] - before[i]) / (2 * difference)
	}
	return total
}

// Derivatives writes each case's weighted score in η, and its curvature, kept positive.
func (l *Likelihood) Derivatives(scores, curvatures, eta []float64) {
	const leastCurvature = 0.01
	l.differentiate(scores, curvatures, eta)
	for i, w := range l.Weights {
		curvatures[i] = max(curvatures[i], leastCurvature*w)
	}
}
