package kernel

import (
	"math"

	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// link maps a decision value f to slope·f + intercept: the outcome, or the log odds.
type link struct {
	Slope     float64 `json:"slope"`
	Intercept float64 `json:"intercept"`
}

func (l link) at(f float64) float64 { return l.Slope*f + l.Intercept }

// platt fits a logistic curve to decision values, with Platt's (1999) softened targets, by
// Newton's method with backtracking (Lin, Lin and Weng 2007).
func platt(values, y, weights []float64) link {
	var counts [2]float64
	meanWeight := stats.Mean(weights)
	for i := range y {
		counts[int(y[i]+1)/2] += weights[i] / meanWeight
	}
	c := calibration{values: values, y: y, weights: weights, targets: [2]float64{1 / (counts[0] + 2), (counts[1] + 1) / (counts[1] + 2)}}
	flat := link{Intercept: math.Log((counts[1] + 1) / (counts[0] + 1))}
	l, loss := flat, c.loss(flat)
	for range 100 {
		before := loss
		if l, loss = c.improve(l, loss); loss == before {
			break
		}
	}
	// A curve that falls would reverse the machine's ranking on the strength of noise.
	const leastSlope = 1e-6
	if l.Slope < leastSlope {
		return link{Slope: leastSlope, Intercept: flat.Intercept}
	}
	return l
}

type calibration struct {
	values, y, weights []float64
	targets            [2]float64
}

func (c calibration) target(i int) float64 { return c.targets[int(c.y[i]+1)/2] }

func (c calibration) loss(l link) float64 {
	sum := 0.0
	for i, f := range c.values {
		z := l.at(f)
		sum += c.weights[i] * (max(z, 0) + math.Log1p(math.Exp(-math.Abs(z))) - c.target(i)*z)
	}
	return sum
}

// improve takes a step from a curve with the given loss, unless there is nothing to gain.
func (c calibration) improve(l link, loss float64) (link, float64) {
	const ridge = 1e-12
	var gSlope, gIntercept, cross float64
	hSlope, hIntercept := ridge, ridge
	for i, f := range c.values {
		p := stats.Logistic(l.at(f))
		g, h := c.weights[i]*(c.target(i)-p), c.weights[i]*p*(1-p)
		gSlope, gIntercept = gSlope+g*f, gIntercept+g
		hSlope, cross, hIntercept = hSlope+h*f*f, cross+h*f, hIntercept+h
	}
	determinant := hSlope*hIntercept - cross*cross
	slope, intercept := (hIntercept*gSlope-cross*gIntercept)/determinant, (hSlope*gIntercept-cross*gSlope)/determinant
	for step := 1.0; step > 1e-6 && slope*gSlope+intercept*gIntercept > 1e-10*loss; step /= 2 {
		next := link{Slope: l.Slope + step*slope, Intercept: l.Intercept + step*intercept}
		if after := c.loss(next); after < loss {
			return next, after
		}
	}
	return l, loss
}
