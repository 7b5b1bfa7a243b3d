// Package series forecasts one evenly spaced series. [Prepare] takes out what the calendar and known
// columns explain, and the methods of [Prepared] forecast what is left and put it back.
package series

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/internal/stats"
)

// Seasons is the cycles that a series may have, in steps.
type Seasons struct {
	// Short is carried by the models themselves. It is 1 where there is none.
	Short int
	// Long is taken out beforehand. It is 0 where there is none.
	Long float64
}

// Prepared is a history that is ready to be forecast. Nothing in it comes from later values.
type Prepared struct {
	// Adjusted is the history on the models' scale: filled, without outliers, and less Known.
	Adjusted []float64
	// Known is what the regressors and the long season add, over the history and the horizon.
	Known []float64
	// Long is the long season's part of Known, or nil.
	Long    []float64
	Effects []Effect
	// Logged is set where the models' scale is the logarithm.
	Logged bool
	// Period is that of the short season, or 1 if the history shows none.
	Period int
	// Outliers lists the places of the values that were replaced.
	Outliers []int
	// Intermittent is set for demand that is often zero, and not because of the season.
	Intermittent bool
	// StdErrors has that of each forecast on the models' scale, by the reference model.
	StdErrors []float64

	horizon int
	history []float64 // filled, but otherwise as given
	parts   parts
}

// fewest is the shortest history from which more than its mean is learned.
const fewest = 6

// Prepare readies a history, whose first and last values are present, for a horizon.
func Prepare(ctx context.Context, y []float64, seasons Seasons, x []Regressor, horizon int) (*Prepared, error) {
	n := len(y)
	p := &Prepared{Period: 1, horizon: horizon, history: fill(y, seasons.Short), Known: make([]float64, n+horizon)}
	if p.Adjusted = p.history; n < fewest {
		p.StdErrors = fewErrors(p.history, horizon)
		return p, nil
	}
	p.findSeason(y, seasons.Short)
	if p.Logged = prefersLogs(ctx, p.recent(p.history), p.Period); p.Logged && !(slices.Min(p.history) > 0) {
		p.Logged = false
	}
	if p.Logged {
		y = apply(y, math.Log)
	}
	if n-p.Period < 2*len(slices.DeleteFunc(slices.Clone(x), func(r Regressor) bool { return r.Penalty > 0 }))+4 {
		x = nil
	}
	found, err := regress(ctx, fill(y, p.Period), x, p.Period, n+horizon)
	if err != nil {
		return nil, err
	}
	p.Known, p.Effects = found.fitted, found.effects
	p.Adjusted = fill(minus(y, p.Known), p.Period)
	if !p.Intermittent {
		p.clean(seasons.Long)
	}
	p.parts = decompose(p.Adjusted, p.Period, latestCycles)
	p.StdErrors = reference(ctx, p.recent(p.Adjusted), p.Period, nil).stdErrors(horizon)
	return p, ctx.Err()
}

// fewErrors gives the errors of a random walk, with steps of half the level if none has been seen.
func fewErrors(y []float64, horizon int) []float64 {
	step := math.Abs(y[0]) / 2
	if len(y) > 1 {
		step = floats.Norm(difference(y, 1), 2) / math.Sqrt(float64(len(y)-1)) * (1 + 1/float64(len(y)-1))
	}
	return apply(steps(horizon), func(h float64) float64 { return step * math.Sqrt(h+1) })
}

func (p *Prepared) findSeason(y []float64, period int) {
	recent := p.recent(p.history)
	if slices.Min(recent) > 0 {
		recent = apply(recent, math.Log)
	}
	if hasSeason(recent, period) {
		p.Period = period
	} else if slices.ContainsFunc(y, math.IsNaN) {
		p.history = interpolate(y)
	}
	p.Intermittent = OftenZero(p.recent(y)) && (p.Period == 1 || decompose(recent, period, latestCycles).strength(recent) < 0.6)
}

// OftenZero reports whether no value is negative, and a demand comes less often than every 1.32
// periods, which is the line that Syntetos, Boylan and Croston (2005) draw.
func OftenZero(y []float64) bool {
	zeros := floats.Count(func(value float64) bool { return value == 0 }, y)
	demands := floats.Count(func(value float64) bool { return value > 0 }, y)
	return float64(zeros) > 0.32*float64(demands) && !slices.ContainsFunc(y, func(value float64) bool { return value < 0 })
}

// clean replaces outliers, and takes out the long season.
func (p *Prepared) clean(long float64) {
	excess := outliers(p.Adjusted, p.Period)
	floats.Sub(p.Adjusted, excess)
	var events profile
	if long > 0 && float64(len(excess)) >= 2*long-1 {
		events = recurring(excess, long)
		smooth := longSeason(minus(p.Adjusted, decompose(p.Adjusted, p.Period, 5*latestCycles).season), long)
		if smooth.values != nil {
			p.Long = make([]float64, len(p.Known))
		}
		for t := range p.Known {
			p.Known[t] += smooth.at(t) + events.at(t)
			if p.Long != nil {
				p.Long[t] = smooth.at(t)
			}
		}
		if p.Long != nil {
			floats.Sub(p.Adjusted, p.Long[:len(p.Adjusted)])
		}
	}
	for t, value := range excess {
		if value != 0 && events.at(t) == 0 {
			p.Outliers = append(p.Outliers, t)
		}
	}
}

// recent is the values to which the models are fitted. Older ones would add time and little else.
func (p *Prepared) recent(y []float64) []float64 { return y[max(0, len(y)-1100):] }

// Restore turns a forecast of Adjusted into one of the series, in place.
func (p *Prepared) Restore(forecast []float64) []float64 {
	for h := range forecast {
		if forecast[h] += p.Known[len(p.Adjusted)+h]; p.Logged {
			forecast[h] = math.Exp(forecast[h])
		}
	}
	return forecast
}

// Parts gives the trend and the short season of Adjusted. They are nil for a very short history.
func (p *Prepared) Parts() (trend, season []float64) { return p.parts.trend, p.parts.season }

// Naive repeats the last so many values, or the last one if there are not so many.
func (p *Prepared) Naive(lag int) []float64 {
	if lag > len(p.history) {
		lag = 1
	}
	return repeatLast(p.history, lag, p.horizon)
}

// Mean forecasts a history that is too short for any model by its mean.
func (p *Prepared) Mean() []float64 {
	return slices.Repeat([]float64{stat.Mean(p.history, nil)}, p.horizon)
}

// TooShort reports whether only [Prepared.Naive] and [Prepared.Mean] can be used.
func (p *Prepared) TooShort() bool { return len(p.history) < fewest }

// inUnits applies a method to y in the series' own units, and gives its forecast on the models' scale.
func (p *Prepared) inUnits(y []float64, method func(y []float64) []float64) []float64 {
	if !p.Logged {
		return method(y)
	}
	centre := y[len(y)-1] // a regressor's level may have moved y far from 0
	forecast := method(apply(y, func(value float64) float64 { return math.Exp(value - centre) }))
	if forecast == nil {
		return nil
	}
	// A falling line is stopped short of zero.
	floor := math.Exp(slices.Min(y)-centre) / 10
	return apply(forecast, func(value float64) float64 { return math.Log(max(floor, value)) + centre })
}

// ETS forecasts by exponential smoothing, and names the best form. The forecast is nil if none fits.
func (p *Prepared) ETS(ctx context.Context) (forecast []float64, name string) {
	forecast = p.inUnits(p.recent(p.Adjusted), func(y []float64) (forecast []float64) {
		forms := etsForms(p.Period, slices.Min(y) > 0)
		if p.Intermittent {
			forms = forms[:1]
		}
		forecast, name = smoothExponentially(ctx, y, forms, p.horizon)
		return forecast
	})
	return p.Restore(forecast), name
}

// Orders is the ARIMA models that a search settled on. A later history can be fitted with the same.
type Orders struct {
	models []*arima
	logged bool
}

// ARIMA forecasts by the best orders, and names the first. It searches for them unless earlier ones still suit.
func (p *Prepared) ARIMA(ctx context.Context, earlier Orders) (forecast []float64, name string, orders Orders) {
	const strong, mostKept = 0.64, 3
	y := p.recent(p.Adjusted)
	var models []*arima
	if len(earlier.models) > 0 && earlier.models[0].period == p.Period && earlier.logged == p.Logged {
		for _, m := range earlier.models {
			models = append(models, fitARIMA(ctx, m.apply(y), m.differencing, m.order, m))
		}
	} else {
		models = searchARIMA(ctx, y, p.Period, p.Period > 1 && p.parts.strength(p.Adjusted) > strong)
	}
	if forecast, models = averageARIMA(models, y, p.horizon); forecast == nil {
		return nil, "", Orders{}
	}
	criteria := make([]float64, len(models))
	for i, m := range models {
		criteria[i] = m.score
	}
	orders.logged = p.Logged
	for _, i := range stats.Order(criteria)[:min(len(models), mostKept)] {
		orders.models = append(orders.models, &arima{differencing: models[i].differencing, order: models[i].order, params: models[i].params})
	}
	return p.Restore(forecast), orders.models[0].String(), orders
}

// seasonally applies a method to the history without its short season, and puts the latest season back.
func (p *Prepared) seasonally(method func(y []float64) []float64) []float64 {
	forecast := method(p.recent(minus(p.Adjusted, p.parts.season)))
	if forecast != nil {
		floats.Add(forecast, repeatLast(p.parts.season, p.Period, p.horizon))
	}
	return p.Restore(forecast)
}

// Theta forecasts by the theta method.
func (p *Prepared) Theta(ctx context.Context) []float64 {
	return p.seasonally(func(y []float64) []float64 {
		return p.inUnits(y, func(y []float64) []float64 { return theta(ctx, y, p.horizon) })
	})
}

// Decomposition smooths what is left once the seasons are taken out. The forecast is nil if no form fits.
func (p *Prepared) Decomposition(ctx context.Context) []float64 {
	return p.seasonally(func(y []float64) []float64 {
		forecast, _ := smoothExponentially(ctx, y, etsForms(1, false), p.horizon)
		return forecast
	})
}
