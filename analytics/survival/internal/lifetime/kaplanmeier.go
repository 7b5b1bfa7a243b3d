package lifetime

import (
	"math"
	"slices"
	"sort"
)

// Z95 is the normal quantile of a two-sided 95% interval.
const Z95 = 1.959963984540054

// Step is a survival curve at one time of an event.
type Step struct {
	Time           float64
	AtRisk, Events int
	Survival       float64
	// Greenwood is Σ d/(n(n − d)) so far, the variance of log Survival.
	Greenwood float64
}

// Limits gives the 95% log-log interval, S^exp(±z·√Greenwood/log S). It is NaN where S is 0, and
// a point before the first event.
func (s Step) Limits() (lower, upper float64) {
	switch s.Survival {
	case 0:
		return math.NaN(), math.NaN()
	case 1:
		return 1, 1
	}
	stretch := math.Exp(-Z95 * math.Sqrt(s.Greenwood) / math.Log(s.Survival))
	return math.Pow(s.Survival, stretch), math.Pow(s.Survival, 1/stretch)
}

// Curve is the product-limit estimate of survival (Kaplan and Meier 1958).
type Curve []Step

// KaplanMeier estimates a sample's survival curve.
func KaplanMeier(s Sample) Curve {
	var curve Curve
	step := Step{Survival: 1}
	for from, to := range s.ties() {
		if step.Events = s.eventsIn(from, to); step.Events == 0 {
			continue
		}
		step.Time, step.AtRisk = s.Time[from], s.Len()-from
		n, d := float64(step.AtRisk), float64(step.Events)
		step.Survival *= 1 - d/n
		step.Greenwood += d / (n * (n - d))
		curve = append(curve, step)
	}
	return curve
}

// At gives the last step at or before t.
func (c Curve) At(t float64) Step {
	after := sort.Search(len(c), func(i int) bool { return c[i].Time > t })
	if after == 0 {
		return Step{Survival: 1}
	}
	return c[after-1]
}

// Median gives the time at which the curve falls to a half, and the times at which its limits do
// (Brookmeyer and Crowley 1982). Each is NaN if that never happens.
func (c Curve) Median() (median, lower, upper float64) {
	median = c.half(func(s Step) float64 { return s.Survival })
	lower = c.half(func(s Step) float64 { low, _ := s.Limits(); return low })
	upper = c.half(func(s Step) float64 { _, high := s.Limits(); return high })
	return median, lower, upper
}

// half takes the middle of a stretch that lies at exactly a half, as an ordinary median does.
func (c Curve) half(height func(Step) float64) float64 {
	const rounding = 1e-9
	for i, step := range c {
		switch h := height(step); {
		case math.Abs(h-0.5) < rounding && i+1 < len(c):
			return (step.Time + c[i+1].Time) / 2
		case h < 0.5+rounding:
			return step.Time
		}
	}
	return math.NaN()
}

// RestrictedMean is the area under the curve up to tau: the mean time without the event in that
// span. Its variance is Σ A²·d/(n(n − d)), where A is the area from each event to tau.
func (c Curve) RestrictedMean(tau float64) (mean, stdError float64) {
	end, variance := tau, 0.0
	for _, step := range slices.Backward(c) {
		if step.Time >= tau {
			continue
		}
		mean += step.Survival * (end - step.Time)
		if n, d := float64(step.AtRisk), float64(step.Events); n > d {
			variance += mean * mean * d / (n * (n - d))
		}
		end = step.Time
	}
	return mean + end, math.Sqrt(variance)
}

// AtRisk counts the rows that were followed at least until t.
func (s Sample) AtRisk(t float64) int { return s.Len() - sort.SearchFloat64s(s.Time, t) }
