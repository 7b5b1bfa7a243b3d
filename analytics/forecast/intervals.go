package forecast

import (
	"math"

	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// usualMultiple is the half width of an interval, in the reference model's standard errors, before any
// backtest. It is above the normal 1.645, since a model knows nothing of its own errors of form.
const usualMultiple = 1.9

// standardised is the size of an error in standard errors, or NaN.
func (o outcome) standardised() float64 {
	e, forecast := o.actual-o.forecast[o.h], o.forecast[o.h]
	switch {
	case o.intermittent || !(o.stdErrors[o.h] > 0):
		return math.NaN()
	case o.logged && o.actual > 0 && forecast > 0:
		e = math.Log(o.actual / forecast)
	case o.logged:
		e = 1
	}
	return math.Abs(e) / o.stdErrors[o.h]
}

// growth gives the power of the horizon by which errors outgrow their standard errors, from the
// nearer and the further half of the horizon.
func (p past) growth(evidence float64) float64 {
	const capped = 8 // standard errors, so that one shock does not decide
	var sums, logs, counts [2]float64
	for i := range p.tracks {
		for o := range p.outcomes(i) {
			if z := o.standardised(); present(z) {
				half := min(1, 3*o.h/p.horizon)
				sums[half] += min(z, capped)
				logs[half] += math.Log(float64(o.h + 1))
				counts[half]++
			}
		}
	}
	power := math.Log(sums[1]/counts[1]/(sums[0]/counts[0])) / (logs[1]/counts[1] - logs[0]/counts[0])
	if !present(power) {
		return 0
	}
	return max(-0.2, min(0.35, power)) * evidence / (evidence + 6)
}

// bound sets a round's intervals. Their shape is that of the reference model's standard errors. Their
// width is the 90th percentile of the track's past standardised errors, shrunk towards that of all
// tracks, which is shrunk towards usualMultiple.
func (p past) bound(r *round) {
	const priorEvidence = 4
	own, all := p.evidence(), p.evidence()*math.Sqrt(float64(len(p.tracks)))
	power := p.growth(all)
	stretch := func(h int) float64 { return math.Pow(float64(h+1)/(float64(p.horizon+1)/2), power) }
	shrunk := func(errors []float64, evidence, towards float64) float64 {
		if len(errors) < 4 {
			return towards
		}
		// The rank allows for the sample's size, as in conformal prediction.
		found := stats.Nth(errors, min(len(errors)-1, int(level*float64(len(errors)+1))))
		return (evidence*found + priorEvidence*towards) / (evidence + priorEvidence)
	}
	errors := make([][]float64, len(p.tracks))
	var pooled []float64
	for i := range errors {
		for o := range p.outcomes(i) {
			if z := o.standardised(); present(z) {
				errors[i] = append(errors[i], z/stretch(o.h))
			}
		}
		pooled = append(pooled, errors[i]...)
	}
	common := shrunk(pooled, all, usualMultiple)
	for i, a := range r.attempts {
		if a == nil {
			continue
		}
		multiple := common
		if len(p.tracks) > 1 {
			multiple = shrunk(errors[i], own/2, common)
		}
		a.lower, a.upper = make([]float64, r.horizon), make([]float64, r.horizon)
		width := 0.0
		for h, forecast := range a.forecast {
			width = max(width, multiple*stretch(h)*a.stdErrors[h])
			switch {
			case a.intermittent:
				a.lower[h], a.upper[h] = min(a.low, forecast), max(a.high, forecast)
			case a.logged:
				a.lower[h], a.upper[h] = forecast*math.Exp(-width), forecast*math.Exp(min(width, 10))
			default:
				a.lower[h], a.upper[h] = max(a.floor, forecast-width), forecast+width
			}
		}
	}
}

// correlation estimates that between the errors of two tracks, from how far the squared sum of the
// errors exceeds the sum of their squares, beside the most that it could.
func (p past) correlation() float64 {
	const prior, priorEvidence = 0.3, 1
	var squaredSum, squares, squaredWidths, widthSquares float64
	for _, r := range p.rounds {
		for h := range min(r.horizon, p.known-r.origin) {
			var sum, widths float64
			for i, a := range r.attempts {
				if actual := p.tracks[i].y[r.origin+h]; a != nil && present(actual) {
					e, width := actual-a.forecast[h], a.upper[h]-a.lower[h]
					sum += e
					squares += e * e
					widths += width
					widthSquares += width * width
				}
			}
			squaredSum += sum * sum
			squaredWidths += widths * widths
		}
	}
	found := (squaredSum/squares - 1) / (squaredWidths/widthSquares - 1)
	if !present(found) {
		return prior
	}
	return (p.evidence()*max(0, min(1, found)) + priorEvidence*prior) / (p.evidence() + priorEvidence)
}

// total adds up a round's forecasts. With a correlation ρ between tracks whose intervals have half
// widths w, the total's is √((1 − ρ)·Σw² + ρ·(Σw)²).
func (p past) total(r *round) *attempt {
	rho := p.correlation()
	sum := &attempt{forecast: make([]float64, r.horizon), lower: make([]float64, r.horizon), upper: make([]float64, r.horizon)}
	for h := range r.horizon {
		var widths, squares, floor float64
		for _, a := range r.attempts {
			if a != nil {
				width := (a.upper[h] - a.lower[h]) / 2
				sum.forecast[h] += a.forecast[h]
				widths += width
				squares += width * width
				floor += a.floor
			}
		}
		width := math.Sqrt((1-rho)*squares + rho*widths*widths)
		sum.lower[h], sum.upper[h] = max(floor, sum.forecast[h]-width), sum.forecast[h]+width
	}
	return sum
}
