package forecast

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/forecast/internal/series"
	"github.com/foldwise/foldwise/analytics/task"
)

// method is one way to forecast.
type method struct {
	name, label string
	// steady and intermittent are its weights in the combination, before any backtest, on a series of
	// each sort.
	steady, intermittent float64
	// forecast gives nil if it fails. It is itself nil for the trees, which learn from all series at once.
	forecast func(ctx context.Context, f *fit) (values []float64, detail string)
}

var methods = []method{
	{name: "ets", label: "Exponential smoothing", steady: 1, intermittent: 0.5, forecast: func(ctx context.Context, f *fit) ([]float64, string) {
		return f.ETS(ctx)
	}},
	{name: "arima", label: "ARIMA", steady: 1.5, intermittent: 0.2, forecast: func(ctx context.Context, f *fit) (values []float64, name string) {
		values, name, *f.orders = f.ARIMA(ctx, *f.orders)
		return values, name
	}},
	{name: "theta", label: "Theta method", steady: 0.7, forecast: func(ctx context.Context, f *fit) ([]float64, string) {
		return f.Theta(ctx), ""
	}},
	{name: "decomposition", label: "Seasonal decomposition", steady: 0.7, forecast: func(ctx context.Context, f *fit) ([]float64, string) {
		return f.Decomposition(ctx), ""
	}},
	{name: "boost", label: "Boosted trees", steady: 0.5, intermittent: 0.3},
	{name: "intermittent", label: "Intermittent demand", intermittent: 1.5, forecast: func(_ context.Context, f *fit) ([]float64, string) {
		return f.Demand(), ""
	}},
}

func (p *panel) chooseMethods() error {
	const enoughForTrees = 400 // values
	for _, name := range p.Models {
		if !slices.ContainsFunc(methods, func(m method) bool { return m.name == string(name) }) {
			return fault.Fieldf("models", "There is no forecasting method named %q. Choose from ets, arima, theta, decomposition, boost and intermittent.", name)
		}
	}
	sparse := slices.ContainsFunc(p.tracks, func(t *track) bool { return series.OftenZero(t.y) })
	p.methods = slices.DeleteFunc(slices.Clone(methods), func(m method) bool {
		if len(p.Models) > 0 {
			return !slices.Contains(p.Models, Method(m.name))
		}
		return (m.forecast == nil && p.n*len(p.tracks) < enoughForTrees) || (m.steady == 0 && !sparse)
	})
	return nil
}

// baselineLag is how far back "the same as last time" looks: a season, if the history holds two.
func (p *panel) baselineLag() int {
	seasons := p.calendar.seasons
	if long := int(math.Round(seasons.Long)); seasons.Short == 1 && long > 0 && p.n >= 2*long {
		return long
	}
	if p.n >= 2*seasons.Short {
		return seasons.Short
	}
	return 1
}

// origins gives the lengths of history from which forecasts are tried, in rising order. Many series
// need fewer, since they share what is learned from them.
func (p *panel) origins() (lengths []int) {
	count, reach := 12, 4
	if len(p.tracks) > 100 {
		count, reach = 3, 2
	} else if len(p.tracks) > 10 {
		count, reach = 6, 3
	}
	period, shortest := p.calendar.seasons.Short, max(fewestPeriods-2, p.n/2)
	if p.n >= 2*period+3 {
		shortest = max(shortest, 2*period)
	}
	span := min(p.n-shortest, max(reach*p.horizon, count))
	step := max(1, span/count)
	if step > 1 && period > 1 && step%period == 0 { // or each horizon would always fall on the same day
		step--
	}
	for k := min(count, span/step); k > 0; k-- {
		lengths = append(lengths, p.n-k*step)
	}
	return lengths
}

func (p *panel) fits() int { return len(p.tracks) * len(p.methods) * (len(p.origins()) + 1) }

// fit is one track's history up to an origin.
type fit struct {
	*series.Prepared
	// start is the place of its first value, and lag how many periods before the origin its values stop.
	start, lag int
	orders     *series.Orders
}

// attempt is what the methods forecast for one track from one origin.
type attempt struct {
	// byMethod follows the panel's methods.
	byMethod [][]float64
	details  []string
	baseline []float64
	// stdErrors are those of the logarithm where logged is set.
	stdErrors            []float64
	logged, intermittent bool
	// floor is 0 if the history has no negative value, and low and high bound intermittent demand.
	floor, low, high float64

	// The rest is filled in from the attempts before.
	weights                []float64
	forecast, lower, upper []float64
}

// round is every track's attempt from one origin. A track that has not begun has none.
type round struct {
	origin, horizon int
	attempts        []*attempt
	// fits is kept only for the last round.
	fits []*fit
}

// try forecasts every track from its first origin values. orders carries ARIMA's from round to round.
func (p *panel) try(ctx context.Context, origin, horizon int, orders []series.Orders) (*round, error) {
	r := &round{origin: origin, horizon: horizon, attempts: make([]*attempt, len(p.tracks)), fits: make([]*fit, len(p.tracks))}
	err := task.For(ctx, len(p.tracks), func(_, i int) (err error) {
		if r.fits[i], err = p.prepare(ctx, p.tracks[i], origin, horizon); r.fits[i] != nil {
			r.fits[i].orders = &orders[i]
			r.attempts[i] = p.attempt(ctx, r.fits[i], p.tracks[i].y[:origin])
		}
		return err
	})
	if m := slices.IndexFunc(p.methods, func(m method) bool { return m.forecast == nil }); m >= 0 && err == nil {
		err = p.boost(ctx, r, m)
	}
	return r, err
}

// prepare gives nil for a track that has no recent value at the origin.
func (p *panel) prepare(ctx context.Context, t *track, origin, horizon int) (*fit, error) {
	last := lastPresent(t.y[:origin])
	f := &fit{start: slices.IndexFunc(t.y, present), lag: origin - 1 - last}
	if last < 0 || f.lag > p.stale() {
		return nil, nil
	}
	x := slices.Concat(t.predictors, p.shared)
	for j := range x {
		x[j].Values = x[j].Values[f.start : origin+horizon]
	}
	var err error
	if f.Prepared, err = series.Prepare(ctx, t.y[f.start:last+1], p.calendar.seasons, x, f.lag+horizon); err != nil {
		return nil, err
	}
	return f, nil
}

func (p *panel) attempt(ctx context.Context, f *fit, history []float64) *attempt {
	a := &attempt{
		byMethod: make([][]float64, len(p.methods)), details: make([]string, len(p.methods)),
		baseline: f.Naive(p.baselineLag())[f.lag:], stdErrors: f.StdErrors[f.lag:], logged: f.Logged, intermittent: f.Intermittent,
	}
	if slices.ContainsFunc(history, func(y float64) bool { return y < 0 }) {
		a.floor = math.Inf(-1)
	}
	if a.intermittent {
		a.low, a.high = f.DemandRange((1-level)/2, (1+level)/2)
	}
	for m, method := range p.methods {
		var values []float64
		if method.forecast != nil && !f.TooShort() {
			values, a.details[m] = method.forecast(ctx, f)
		}
		a.set(m, f, values)
	}
	return a
}

// set records a method's forecast. The mean of the history stands in for one that failed.
func (a *attempt) set(m int, f *fit, values []float64) {
	if values == nil || slices.ContainsFunc(values, func(y float64) bool { return !present(y) || math.IsInf(y, 0) }) {
		values = f.Mean()
	}
	a.byMethod[m] = values[f.lag:]
	for h, y := range a.byMethod[m] {
		a.byMethod[m][h] = max(a.floor, y)
	}
}
