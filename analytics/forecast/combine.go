package forecast

import (
	"iter"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// level is the coverage of every interval.
const level = 0.9

// outcome is one forecast whose period has been observed.
type outcome struct {
	*attempt
	// at is the period's place in the history, and h its place in the horizon.
	at, h  int
	actual float64
}

// past is some rounds, as far as they could be checked after so many periods. The weights and the
// intervals of a round come only from its own past, so that its errors are honest.
type past struct {
	*panel
	rounds []*round
	known  int
}

// outcomes yields those of one track.
func (p past) outcomes(track int) iter.Seq[outcome] {
	return func(yield func(outcome) bool) {
		for _, r := range p.rounds {
			a := r.attempts[track]
			for h := 0; a != nil && h < min(r.horizon, p.known-r.origin); h++ {
				if actual := p.tracks[track].y[r.origin+h]; present(actual) && !yield(outcome{a, r.origin + h, h, actual}) {
					return
				}
			}
		}
	}
}

// evidence is about how many independent forecasts the past holds for one track. Forecasts that
// overlap share their errors.
func (p past) evidence() float64 {
	if len(p.rounds) == 0 {
		return 0
	}
	return min(float64(len(p.rounds)), float64(p.known-p.rounds[0].origin)/float64(p.horizon)*2)
}

// loss is squared for intermittent demand, whose absolute error is least for a forecast of zero.
func loss(e float64, squared bool) float64 {
	if squared {
		return e * e
	}
	return math.Abs(e)
}

// logErrors gives the logarithm of each method's error on a track, less their mean, or nil.
func (p past) logErrors(track int, squared bool) []float64 {
	errors := make([]float64, len(p.methods))
	for o := range p.outcomes(track) {
		for m := range errors {
			errors[m] += loss(o.actual-o.byMethod[m][o.h], squared)
		}
	}
	worst := floats.Max(errors)
	if worst == 0 || math.IsInf(worst, 1) {
		return nil
	}
	for m, sum := range errors {
		errors[m] = math.Log(sum/worst + 1e-9)
	}
	floats.AddConst(-stats.Mean(errors), errors)
	return errors
}

// combine weights each method by its prior weight, over a power of its past error. The error is
// partly the track's own and partly that of all tracks, and the power grows with the evidence, since
// weights that follow a few backtests closely do worse than equal ones (Smith and Wallis 2009).
func (p past) combine(r *round) {
	own, pooled, count := make([][]float64, len(r.attempts)), make([]float64, len(p.methods)), 0.0
	for i, a := range r.attempts {
		if a != nil {
			if own[i] = p.logErrors(i, a.intermittent); own[i] != nil {
				floats.Add(pooled, own[i])
				count++
			}
		}
	}
	floats.Scale(1/max(1, count), pooled)
	const fullPower = 3
	power := fullPower * p.evidence() / (p.evidence() + 4)
	for i, a := range r.attempts {
		if a == nil {
			continue
		}
		a.weights, a.forecast = make([]float64, len(p.methods)), make([]float64, r.horizon)
		for m, method := range p.methods {
			prior, logError := method.steady, pooled[m]
			if a.intermittent {
				prior = method.intermittent
			}
			if own[i] != nil {
				logError = (logError + own[i][m]) / 2
			}
			if prior == 0 && len(p.Models) > 0 { // it was asked for
				prior = 0.2
			}
			a.weights[m] = prior * math.Exp(-power*logError)
		}
		floats.Scale(1/floats.Sum(a.weights), a.weights)
		for m, weight := range a.weights {
			floats.AddScaled(a.forecast, weight, a.byMethod[m])
		}
	}
}
