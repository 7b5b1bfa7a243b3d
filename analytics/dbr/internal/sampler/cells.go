package sampler

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

// This file gives the probability that a beta variable falls in each cell of a rating scale.

// Beta is a beta distribution.
type Beta struct{ a, b, logNorm float64 }

// Precision is φ, with what all the distributions that share it have in common.
type Precision struct{ phi, logGamma float64 }

// NewPrecision takes log φ.
func NewPrecision(logPhi float64) Precision {
	phi := math.Exp(logPhi)
	return Precision{phi, logGamma(phi)}
}

// At is Beta(μφ, (1 − μ)φ) with logit μ = eta.
func (p Precision) At(eta float64) Beta {
	odds := math.Exp(min(max(eta, -500), 500))
	b := p.phi / (1 + odds)
	a := b * odds
	return Beta{a, b, p.logGamma - logGamma(a) - logGamma(b)}
}

func logGamma(x float64) float64 {
	value, _ := math.Lgamma(x)
	return value
}

// point is a place in [0, 1]. Its distance from each end is kept, so that neither loses digits.
type point struct{ x, y, logX, logY float64 }

func newPoint(x, y float64) point { return point{x, y, math.Log(x), math.Log(y)} }

const nodes = 6

var legendreNodes, legendreWeights = func() (x, w [nodes]float64) {
	quad.Legendre{}.FixedLocations(x[:], w[:], -1, 1)
	return x, w
}()

// Cell is the part of [0, 1] that is seen as one level.
type Cell struct {
	low, middle, high point
	half              float64 // of its width
	// logX and logY are at the quadrature nodes, less their values at the middle.
	logX, logY [nodes]float64
}

// Cut divides [0, 1] among rising levels, which have the given buffers beyond their ends. Cells
// meet at the [Edges]. It reuses dst.
func Cut(dst []Cell, levels, edges []float64, left, right float64) []Cell {
	first, last := levels[0], levels[len(levels)-1]
	span := last - first + left + right
	dst, low := dst[:0], newPoint(0, 1)
	for k := range levels {
		high := newPoint(1, 0)
		if k+1 < len(levels) {
			edge := edges[k]
			high = newPoint((edge-first+left)/span, (last-edge+right)/span)
		}
		c := Cell{low: low, middle: newPoint((low.x+high.x)/2, (low.y+high.y)/2), high: high, half: (high.x - low.x) / 2}
		for n, t := range legendreNodes {
			c.logX[n], c.logY[n] = math.Log1p(t*c.half/c.middle.x), math.Log1p(-t*c.half/c.middle.y)
		}
		dst, low = append(dst, c), high
	}
	return dst
}

// LogProbability keeps its relative accuracy in both tails. A cell over which the density changes
// little is integrated directly, which is also the cheaper way; any other is a difference of the
// two tail areas on its own side of the centre.
func (c *Cell) LogProbability(d Beta) float64 {
	if c.smooth(d) {
		return c.integrate(d)
	}
	// What is left of a difference below this share is mostly rounding error.
	const cancelled = 1e-9
	var outer, rest float64
	switch centre := d.centre(); {
	case c.high.x <= centre:
		outer = d.logBelow(c.high)
		rest = -math.Expm1(d.logBelow(c.low) - outer)
	case c.low.x >= centre:
		outer = d.logAbove(c.low)
		rest = -math.Expm1(d.logAbove(c.high) - outer)
	default:
		rest = 1 - math.Exp(d.logBelow(c.low)) - math.Exp(d.logAbove(c.high))
	}
	if !(rest > cancelled) {
		return c.integrate(d)
	}
	return outer + math.Log(rest)
}

// smooth bounds the slope and curvature of the log density over the cell, and keeps clear of the
// ends, so that quadrature is good to about nine digits.
func (c *Cell) smooth(d Beta) bool {
	if 4*c.half > min(c.middle.x, c.middle.y) {
		return false
	}
	left, right := c.half/c.middle.x, c.half/c.middle.y
	return math.Abs((d.a-1)*left-(d.b-1)*right) < 1.5 && (d.a+1)*left*left+(d.b+1)*right*right < 0.3
}

// integrate is Gauss-Legendre quadrature of the density.
func (c *Cell) integrate(d Beta) float64 {
	sum := 0.0
	for n, weight := range legendreWeights {
		sum += weight * math.Exp(min((d.a-1)*c.logX[n]+(d.b-1)*c.logY[n], 500))
	}
	return d.logNorm + (d.a-1)*c.middle.logX + (d.b-1)*c.middle.logY + math.Log(sum*c.half)
}

// Cumulative is the probability of the cells below this one, and of those up to it.
func (c *Cell) Cumulative(d Beta) (below, upTo float64) {
	return d.cumulative(c.low), d.cumulative(c.high)
}

// Probabilities writes every cell's probability, to an absolute accuracy of about 1e-9.
func Probabilities(dst []float64, cells []Cell, d Beta) {
	below := 0.0
	for k := range cells {
		if c := &cells[k]; c.smooth(d) {
			dst[k] = math.Exp(c.integrate(d))
		} else {
			dst[k] = max(d.cumulative(c.high)-below, 0)
		}
		below += dst[k]
	}
}
