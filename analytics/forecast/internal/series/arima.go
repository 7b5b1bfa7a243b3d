package series

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/internal/vec"
)

// differencing is how often a series is differenced at lag 1 and at its period.
type differencing struct{ plain, seasonal, period int }

func (d differencing) spans() []int {
	return slices.Concat(slices.Repeat([]int{d.period}, d.seasonal), slices.Repeat([]int{1}, d.plain))
}

func (d differencing) apply(y []float64) []float64 {
	for _, lag := range d.spans() {
		y = difference(y, lag)
	}
	return y
}

func difference(y []float64, lag int) []float64 {
	return floats.SubTo(make([]float64, len(y)-lag), y[lag:], y[:len(y)-lag])
}

// integrate turns forecasts of the differences into forecasts of y, in place.
func integrate(y, forecast []float64, lags []int) []float64 {
	if len(lags) == 0 {
		return forecast
	}
	lag := lags[0]
	integrate(difference(y, lag), forecast, lags[1:])
	for h := range forecast {
		if h < lag {
			forecast[h] += y[len(y)-lag+h]
		} else {
			forecast[h] += forecast[h-lag]
		}
	}
	return forecast
}

// order is the degrees of the AR, MA, seasonal AR and seasonal MA polynomials, and whether the
// differences have a mean.
type order struct {
	degrees  [4]int
	constant bool
}

// arima is a seasonal ARIMA model (Box and Jenkins 1970). Each polynomial is held as partial
// autocorrelations, which keeps it stationary or invertible inside a box (Jones 1980).
type arima struct {
	differencing
	order
	arma
	// params is the polynomials' in turn, and then any mean, in units of scale.
	params          []float64
	scale           float64
	variance, score float64
}

// String names it as the literature does.
func (m *arima) String() string {
	name := fmt.Sprintf("ARIMA(%d,%d,%d)", m.degrees[0], m.plain, m.degrees[1])
	if m.period > 1 {
		name += fmt.Sprintf("(%d,%d,%d)[%d]", m.degrees[2], m.seasonal, m.degrees[3], m.period)
	}
	return name
}

// partials gives the parameters of the i-th polynomial.
func (o order) partials(params []float64, i int) []float64 {
	for _, degree := range o.degrees[:i] {
		params = params[degree:]
	}
	return params[:o.degrees[i]]
}

// multiplied gives c, for 1 − Σ c·Bⁱ the product of the i-th polynomial and its seasonal one.
func (m *arima) multiplied(out, params []float64, i int) []float64 {
	var factors [2][mostDegree]float64
	for f := range factors {
		for k, kappa := range m.partials(params, i+2*f) {
			extend(factors[f][:k+1], kappa)
		}
	}
	plain, seasonal := factors[0][:m.degrees[i]], factors[1][:m.degrees[i+2]]
	out = resized(out, len(plain)+m.period*len(seasonal))
	copy(out, plain)
	for s, c := range seasonal {
		lag := (s + 1) * m.period
		out[lag-1] += c
		for k, b := range plain {
			out[lag+k] -= c * b
		}
	}
	return out
}

func (m *arima) mean(params []float64) float64 {
	if !m.constant {
		return 0
	}
	return params[len(params)-1] * m.scale
}

// fitARIMA maximises the exact likelihood of the differences w, starting from a like model if there is one.
func fitARIMA(ctx context.Context, w []float64, d differencing, o order, like *arima) *arima {
	const limit = 0.99 // of a partial autocorrelation
	m := &arima{differencing: d, order: o, scale: max(floats.Norm(w, 2)/math.Sqrt(float64(len(w))), 1e-100)}
	p := problem{count: len(w)}
	for i, degree := range o.degrees {
		start := make([]float64, degree)
		if like != nil {
			copy(start, like.partials(like.params, i))
		} else if degree > 0 {
			start[0] = []float64{0.1, 0.3, 0.1, 0.5}[i] // unequal, or AR and MA would cancel
		}
		m.params = append(m.params, start...)
	}
	p.lower, p.upper = slices.Repeat([]float64{-limit}, len(m.params)), slices.Repeat([]float64{limit}, len(m.params))
	if o.constant {
		m.params = append(m.params, stat.Mean(w, nil)/m.scale)
		p.lower, p.upper = append(p.lower, math.Inf(-1)), append(p.upper, math.Inf(1))
	}
	spread := 1.0
	p.residuals = func(params, out []float64) bool {
		m.phi, m.theta = m.multiplied(m.phi, params, 0), m.multiplied(m.theta, params, 1)
		floats.Scale(-1, m.theta)
		spread = m.whiten(w, m.mean(params), out)
		floats.Scale(spread/m.scale, out)
		return !math.IsNaN(spread)
	}
	p.minimise(ctx, m.params)
	sum := p.sum(m.params, make([]float64, len(w)))
	m.score = aicc(sum, len(w), len(m.params))
	m.variance = sum * (m.scale / spread) * (m.scale / spread) / float64(max(1, len(w)-len(m.params)))
	return m
}

// predict forecasts the series whose differences were fitted.
func (m *arima) predict(y []float64, horizon int) []float64 {
	forecast := m.forecast(horizon)
	floats.AddConst(m.mean(m.params), forecast)
	return integrate(y, forecast, m.spans())
}

// stdErrors gives those of the forecasts, σ·√Σψ², where ψ is the response to one error.
func (m *arima) stdErrors(horizon int) []float64 {
	psi := make([]float64, horizon)
	psi[0] = 1
	copy(psi[1:], m.theta)
	for h := range psi {
		for i, c := range m.phi[:min(h, len(m.phi))] {
			psi[h] += c * psi[h-1-i]
		}
	}
	integrate(make([]float64, m.period+3), psi, m.spans())
	sum := 0.0
	for h, response := range psi {
		sum += response * response
		psi[h] = math.Sqrt(m.variance * sum)
	}
	return psi
}

// stationary is the KPSS test of a constant level, at 5% (Kwiatkowski, Phillips, Schmidt and Shin 1992).
func stationary(y []float64) bool {
	const critical = 0.463
	n, mean := float64(len(y)), stat.Mean(y, nil)
	e := apply(y, func(value float64) float64 { return value - mean })
	sums := floats.CumSum(make([]float64, len(e)), e)
	longRun, lags := vec.Dot(e, e), int(3*math.Sqrt(n)/13)
	for lag := 1; lag <= lags; lag++ {
		longRun += 2 * (1 - float64(lag)/float64(lags+1)) * vec.Dot(e[lag:], e[:len(e)-lag])
	}
	return vec.Dot(sums, sums) <= critical*n*longRun
}

const mostDegree = 3

// searchARIMA chooses the differences by tests, and then steps among orders while the AICc falls
// (Hyndman and Khandakar 2008). It gives the models that it met, the best first.
func searchARIMA(ctx context.Context, y []float64, period int, strongSeason bool) []*arima {
	const mostModels = 20
	d := differencing{period: period}
	if strongSeason {
		d.seasonal = 1
	}
	w := d.apply(y)
	for d.plain+d.seasonal < 2 && len(w) > 5 && !stationary(w) {
		d.plain++
		w = difference(w, 1)
	}
	most := [4]int{mostDegree, mostDegree, min(1, period-1), min(1, period-1)}
	mayHaveMean := d.plain+d.seasonal < 2

	var met []*arima
	try := func(o order, like *arima) bool {
		for i, degree := range o.degrees {
			if degree < 0 || degree > most[i] {
				return false
			}
		}
		if len(met) >= mostModels || slices.ContainsFunc(met, func(m *arima) bool { return m.order == o }) {
			return false
		}
		m := fitARIMA(ctx, w, d, o, like)
		met = append(met, m)
		if len(met) == 1 || !(m.score < met[0].score) {
			return false
		}
		met[0], met[len(met)-1] = m, met[0]
		return true
	}
	for _, degrees := range [][4]int{{}, {0, 1, 0, most[3]}, {1, 1, 0, most[3]}, {2, 0, most[2], 0}} {
		try(order{degrees, mayHaveMean}, nil)
	}
	for improved := true; improved; {
		best := met[0]
		improved = slices.ContainsFunc(neighbours(best.order, d.plain+d.seasonal == 1), func(o order) bool { return try(o, best) })
	}
	return met
}

// neighbours lists the orders one step away. Only a drift is optional: a series that is not
// differenced always has a mean.
func neighbours(o order, drifts bool) (all []order) {
	for _, move := range [][4]int{{0, 0, 0, 1}, {1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {-1, 0, 0, 0}, {0, -1, 0, 0}, {0, 0, -1, 0}, {0, 0, 0, -1}, {1, 1, 0, 0}, {-1, -1, 0, 0}} {
		next := o
		for i := range move {
			next.degrees[i] += move[i]
		}
		all = append(all, next)
	}
	if drifts {
		all = append(all, order{o.degrees, !o.constant})
	}
	return all
}

// averageARIMA weights the models' forecasts by their AICc, and gives the models that count.
func averageARIMA(models []*arima, y []float64, horizon int) (forecast []float64, counted []*arima) {
	criteria := make([]float64, len(models))
	for i, m := range models {
		criteria[i] = m.score
	}
	forecast = make([]float64, horizon)
	for i, weight := range akaikeWeights(criteria) {
		if weight > 0 {
			vec.Axpy(weight, models[i].predict(y, horizon), forecast)
			counted = append(counted, models[i])
		}
	}
	if counted == nil {
		return nil, nil
	}
	return forecast, counted
}
