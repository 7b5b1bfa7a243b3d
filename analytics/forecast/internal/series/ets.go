package series

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// etsForm is one of the state space models of exponential smoothing (Hyndman, Koehler, Snyder and
// Grose 2002). With e = y − μ, and s = 1 in the divisions unless the season multiplies:
//
//	μ = l + φb + s, or (l + φb)·s
//	l ← l + φb + α·e/s,  b ← φb + β·e/s,  s ← s + γ·e, or s + γ·e/(l + φb)
type etsForm struct {
	trend, damped bool
	// period is 1 without a season.
	period int
	// relative errors are in proportion to μ, and so is a season.
	relative bool
}

// String names the error, trend and season as the literature does: ETS(M,Ad,M).
func (f etsForm) String() string {
	kind, trend, season := "A", "N", "N"
	if f.relative {
		kind = "M"
	}
	if f.damped {
		trend = "Ad"
	} else if f.trend {
		trend = "A"
	}
	if f.period > 1 {
		season = kind
	}
	return "ETS(" + kind + "," + trend + "," + season + ")"
}

// The places of the parameters. β is held as a share of α, and γ as a share of 1 − α.
const (
	atAlpha = iota
	atLevel
	atBeta
	atSlope
	atGamma
	atPhi
	etsParameters
)

// ets is a form with its parameters, on a series that has been divided by its size.
type ets struct {
	etsForm
	params [etsParameters]float64
	// first is the season at the start, and season, level and slope the states after filtering.
	first, season []float64
	level, slope  float64
}

// filter sets the errors, scaled so that their sum of squares ranks the likelihoods.
func (m *ets) filter(y, errors []float64) bool {
	alpha, phi := m.params[atAlpha], m.params[atPhi]
	beta, gamma := alpha*m.params[atBeta], (1-alpha)*m.params[atGamma]
	level, slope, season := m.params[atLevel], m.params[atSlope], m.season
	copy(season, m.first)
	means, k := logProduct{product: 1}, 0
	for t, value := range y {
		slope *= phi
		level += slope
		var e float64
		if m.relative {
			mean := level * season[k]
			if !(mean > 1e-100) {
				return false
			}
			means.times(mean)
			errors[t] = value/mean - 1
			e = errors[t] * level
			season[k] *= 1 + gamma*errors[t]
		} else {
			e = value - level - season[k]
			errors[t] = e
			season[k] += gamma * e
		}
		level += alpha * e
		slope += beta * e
		if k++; k == len(season) {
			k = 0
		}
	}
	if m.level, m.slope = level, slope; m.relative {
		floats.Scale(means.geometricMean(len(y)), errors)
	}
	return true
}

// forecast looks on from the end of the n values that were filtered.
func (m *ets) forecast(n, horizon int) []float64 {
	out, level, slope := make([]float64, horizon), m.level, m.slope
	for h := range out {
		slope *= m.params[atPhi]
		level += slope
		if s := m.season[(n+h)%len(m.season)]; m.relative {
			out[h] = level * s
		} else {
			out[h] = level + s
		}
	}
	return out
}

// newETS starts the season from a decomposition, and the level and slope from a line through the
// first adjusted values.
func newETS(form etsForm, y, season []float64) *ets {
	m := &ets{etsForm: form, first: season, season: make([]float64, len(season))}
	start := slices.Clone(y[:min(len(y), max(10, 2*form.period))])
	steps := make([]float64, len(start))
	for t := range start {
		if steps[t] = float64(t + 1); form.relative {
			start[t] /= season[t%len(season)]
		} else {
			start[t] -= season[t%len(season)]
		}
	}
	m.params = [etsParameters]float64{atAlpha: 0.3, atLevel: stat.Mean(start, nil), atPhi: 1}
	if form.trend {
		if level, slope := stat.LinearRegression(steps, start, nil, false); level > 0 || !form.relative {
			m.params[atLevel], m.params[atSlope] = level, slope
		}
		m.params[atBeta] = 0.05
	}
	if form.damped {
		m.params[atPhi] = 0.95
	}
	if form.period > 1 {
		m.params[atGamma] = 0.15
	}
	return m
}

// fit maximises the likelihood in the smoothing parameters and the first level and slope, and gives the AICc.
func (m *ets) fit(ctx context.Context, y []float64) float64 {
	far := math.Inf(1)
	p := problem{count: len(y)}
	var free []int
	var theta []float64
	add := func(wanted bool, at int, lower, upper float64) {
		if wanted {
			free, theta = append(free, at), append(theta, m.params[at])
			p.lower, p.upper = append(p.lower, lower), append(p.upper, upper)
		}
	}
	add(true, atAlpha, 1e-4, 0.9999)
	add(true, atLevel, -far, far)
	add(m.trend, atBeta, 1e-4, 1)
	add(m.trend, atSlope, -far, far)
	add(m.period > 1, atGamma, 1e-4, 1)
	add(m.damped, atPhi, 0.8, 0.98)
	p.residuals = func(theta, out []float64) bool {
		for i, at := range free {
			m.params[at] = theta[i]
		}
		return m.filter(y, out)
	}
	p.minimise(ctx, theta)
	return aicc(p.sum(theta, make([]float64, len(y))), len(y), len(free)+m.period-1)
}

// firstSeason gives the seasonal states at the start: differences, or ratios where errors are relative.
func firstSeason(y []float64, period int, relative bool) []float64 {
	season := make([]float64, period)
	if period > 1 {
		if relative {
			y = apply(y, math.Log)
		}
		season = decompose(y, period, firstCycles).season[:period]
	}
	if relative {
		return apply(season, math.Exp)
	}
	return season
}

// etsForms lists those that suit a series. Relative errors need positive values.
func etsForms(period int, positive bool) (forms []etsForm) {
	for _, relative := range []bool{false, true} {
		if positive || !relative {
			forms = append(forms,
				etsForm{period: period, relative: relative},
				etsForm{period: period, relative: relative, trend: true, damped: true},
				etsForm{period: period, relative: relative, trend: true})
		}
	}
	return forms
}

// smoothExponentially averages the forms' forecasts by their Akaike weights (Kolassa 2011), and names
// the best. The forecast is nil if no form can be fitted.
func smoothExponentially(ctx context.Context, y []float64, forms []etsForm, horizon int) (forecast []float64, name string) {
	size := max(floats.Norm(y, 1)/float64(len(y)), math.SmallestNonzeroFloat64)
	y = apply(y, func(value float64) float64 { return value / size })
	models, criteria := make([]*ets, len(forms)), make([]float64, len(forms))
	var season []float64
	for i, form := range forms {
		if i == 0 || form.relative != forms[i-1].relative {
			season = firstSeason(y, form.period, form.relative)
		}
		models[i] = newETS(form, y, season)
		criteria[i] = models[i].fit(ctx, y)
	}
	best := floats.MinIdx(criteria)
	if math.IsInf(criteria[best], 1) {
		return nil, ""
	}
	forecast = make([]float64, horizon)
	for i, weight := range akaikeWeights(criteria) {
		if weight > 0 {
			vec.Axpy(weight*size, models[i].forecast(len(y), horizon), forecast)
		}
	}
	return forecast, forms[best].String()
}

// theta is simple exponential smoothing with half the slope of the fitted line as its drift, which
// Hyndman and Billah (2003) show to be the method of Assimakopoulos and Nikolopoulos (2000).
func theta(ctx context.Context, y []float64, horizon int) []float64 {
	size := max(floats.Norm(y, 1)/float64(len(y)), math.SmallestNonzeroFloat64)
	y = apply(y, func(value float64) float64 { return value / size })
	m := newETS(etsForm{period: 1}, y, []float64{0})
	m.fit(ctx, y)
	_, slope := stat.LinearRegression(steps(len(y)), y, nil, false)
	alpha := m.params[atAlpha]
	lag := (1 - math.Pow(1-alpha, float64(len(y)))) / alpha
	out := make([]float64, horizon)
	for h := range out {
		out[h] = size * (m.level + slope/2*(float64(h)+lag))
	}
	return out
}
