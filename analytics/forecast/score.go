package forecast

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

const (
	combinationName = "combination"
	baselineName    = "snaive"
	// manyTracks is how many series it takes to judge a difference by them, and not by the periods.
	manyTracks = 20
)

// losses is one method's, summed in two ways.
type losses struct{ byHorizon, byUnit []float64 }

// score fills in how each method, the combination and the intervals did.
func (p past) score(r *Result, final *round) {
	intermittent := 0
	for _, a := range final.attempts {
		if a.intermittent {
			intermittent++
		}
	}
	squared := 2*intermittent > len(p.tracks)
	if r.Metric = "mae"; squared {
		r.Metric = "rmse"
	}
	// root turns a mean loss into an error.
	root := func(x float64) report.Num {
		if squared {
			return report.Num(math.Sqrt(max(0, x)))
		}
		return report.Num(max(0, x))
	}
	counts := p.sum(func(outcome) float64 { return 1 })
	baseline := p.sum(func(o outcome) float64 { return loss(o.actual-o.baseline[o.h], squared) })
	add := func(m Model, forecasts func(*attempt) []float64) {
		own := p.sum(func(o outcome) float64 { return loss(o.actual-forecasts(o.attempt)[o.h], squared) })
		ratio, lower, upper := p.ratio(own.byUnit, baseline.byUnit)
		m.Error, m.Relative, m.Lower, m.Upper = root(floats.Sum(own.byUnit)/floats.Sum(counts.byUnit)), root(ratio), root(lower), root(upper)
		for h, sum := range own.byHorizon {
			m.ByHorizon = append(m.ByHorizon, root(sum/counts.byHorizon[h]))
		}
		r.Models = append(r.Models, m)
	}
	if len(p.methods) > 1 {
		add(Model{Method: combinationName, Label: "Combination", Weight: report.Undefined()}, func(a *attempt) []float64 { return a.forecast })
	}
	for m, method := range p.methods {
		model := Model{Method: method.name, Label: method.label}
		for _, a := range final.attempts {
			model.Weight += report.Num(a.weights[m] / float64(len(p.tracks)))
		}
		if len(p.tracks) == 1 {
			model.Detail = final.attempts[0].details[m]
		}
		add(model, func(a *attempt) []float64 { return a.byMethod[m] })
	}
	add(Model{Method: baselineName, Label: "The same as " + p.lastTime(), Weight: report.Undefined()}, func(a *attempt) []float64 { return a.baseline })

	inside := p.sum(func(o outcome) float64 {
		rounding := 1e-9 * math.Abs(o.actual)
		return indicator(o.actual >= o.lower[o.h]-rounding && o.actual <= o.upper[o.h]+rounding)
	})
	r.Coverage = report.Num(floats.Sum(inside.byHorizon) / floats.Sum(counts.byHorizon))
	r.CoverageByHorizon = report.Nums(floats.DivTo(inside.byHorizon, inside.byHorizon, counts.byHorizon))
}

// sum adds up a value of every outcome, by horizon and by the units of [past.ratio].
func (p past) sum(value func(outcome) float64) losses {
	first := p.rounds[0]
	l := losses{byHorizon: make([]float64, first.horizon), byUnit: make([]float64, p.known-first.origin)}
	if len(p.tracks) >= manyTracks {
		l.byUnit = make([]float64, len(p.tracks))
	}
	for i := range p.tracks {
		for o := range p.outcomes(i) {
			unit := o.at - first.origin
			if len(p.tracks) >= manyTracks {
				unit = i
			}
			v := value(o)
			l.byHorizon[o.h] += v
			l.byUnit[unit] += v
		}
	}
	return l
}

// ratio is Σa/Σb with 95% limits, by the delta method on its logarithm. The units are series where
// there are many, and otherwise the periods that were forecast. Neighbouring periods share their errors,
// so k of them with the autocorrelation ρ count as k·(1 − ρ)/(1 + ρ), though never as fewer than the
// horizons that they span. ρ has Kendall's (1954) correction for its bias.
func (p past) ratio(a, b []float64) (ratio, lower, upper float64) {
	sumA, sumB, k := floats.Sum(a), floats.Sum(b), float64(len(a))
	if ratio = sumA / sumB; ratio == 0 {
		return 0, 0, 0
	}
	influence := make([]float64, len(a))
	for i := range a {
		influence[i] = a[i]/sumA - b[i]/sumB
	}
	squares, effective := floats.Dot(influence, influence), k
	if len(p.tracks) < manyTracks && squares > 0 {
		rho := floats.Dot(influence[1:], influence[:len(a)-1]) / squares
		rho = max(0, rho+(1+3*rho)/k)
		effective = max(k*(1-rho)/(1+rho), k/float64(p.horizon))
	}
	if !(effective >= 2) {
		return ratio, math.NaN(), math.NaN()
	}
	margin := distuv.StudentsT{Sigma: 1, Nu: effective - 1}.Quantile(0.975) * math.Sqrt(squares*k/(effective-1))
	return ratio, ratio * math.Exp(-margin), ratio * math.Exp(margin)
}

// cycleNoun names a cycle of so many periods, or is empty if the calendar has no word for it.
func (p *panel) cycleNoun(periods float64) string {
	c := p.calendar
	days := periods * c.length()
	if c.open != nil {
		days *= float64(c.cycle) / float64(len(c.open))
	}
	if p.times.Type == table.Number {
		if c.noun == "period" {
			return ""
		}
		days *= year // the numbers are years
	}
	for noun, length := range map[string]float64{"day": 1, "week": 7, "year": year} {
		if math.Abs(days/length-1) < 0.02 {
			return noun
		}
	}
	return ""
}

// lastTime words the baseline: "last week".
func (p *panel) lastTime() string {
	switch lag := p.baselineLag(); {
	case lag == 1:
		return "the latest " + p.calendar.noun
	case p.cycleNoun(float64(lag)) == "day":
		return "yesterday"
	case p.cycleNoun(float64(lag)) != "":
		return "last " + p.cycleNoun(float64(lag))
	default:
		return p.periods(lag) + " before"
	}
}
