package forecast

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

const (
	mostDrawn   = 24
	mostHistory = 1100
)

// draw fills in the largest series and the total.
func (p past) draw(r *Result, final *round) {
	sizes := make([]float64, len(p.tracks))
	for i, a := range final.attempts {
		sizes[i] = floats.Norm(a.forecast, 1)
	}
	order := stats.Sequence(len(sizes))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })
	for _, i := range order[:min(len(order), mostDrawn)] {
		s := p.series(p.tracks[i].y, final, func(_ int, r *round) *attempt { return r.attempts[i] })
		s.Label = p.tracks[i].label
		p.describe(&s, final.fits[i])
		r.Series = append(r.Series, s)
	}
	if len(p.tracks) == 1 || p.Repeated == byMean {
		return
	}
	sums := make([]float64, p.n)
	for _, t := range p.tracks {
		start := slices.IndexFunc(t.y, present)
		floats.Add(sums[start:], t.y[start:])
	}
	r.Total = new(p.series(sums, final, func(k int, r *round) *attempt { return past{p.panel, p.rounds[:k], r.origin}.total(r) }))
	r.Total.Label = "Total"
}

func (p *panel) firstDrawn() int { return max(0, p.n-mostHistory) }

// series gives a history with its forecasts. of gives the attempt of the k-th round.
func (p past) series(y []float64, final *round, of func(k int, r *round) *attempt) Series {
	s := Series{Times: p.timesOf(p.firstDrawn(), p.n), Values: report.Nums(y[p.firstDrawn():]), Forecast: p.points(final, of(len(p.rounds), final))}
	free := 0
	for k, r := range p.rounds {
		if r.origin < free {
			continue
		}
		if a := of(k, r); a != nil {
			s.Backtests, free = append(s.Backtests, p.points(r, a)), r.origin+r.horizon
		}
	}
	return s
}

func (p *panel) timesOf(from, to int) (times []report.Num) {
	for t := from; t < to; t++ {
		times = append(times, report.Num(p.timeAt(t)))
	}
	return times
}

func (p *panel) points(r *round, a *attempt) []Point {
	points := make([]Point, r.horizon)
	for h := range points {
		t := r.origin + h
		points[h] = Point{report.Num(p.timeAt(t)), p.label(t), report.Num(a.forecast[h]), report.Num(a.lower[h]), report.Num(a.upper[h])}
	}
	return points
}

// describe adds a series' trend, seasons, effects and outliers.
func (p *panel) describe(s *Series, f *fit) {
	trend, season := f.Parts()
	if trend == nil {
		return
	}
	s.Multiplicative = f.Logged
	change := func(x float64) report.Num {
		if f.Logged {
			return report.Num(math.Expm1(x))
		}
		return report.Num(x)
	}
	n, known := len(trend), stats.Mean(f.Known[:len(trend)])
	s.Trend = slices.Repeat([]report.Num{report.Undefined()}, len(s.Times))
	for t := max(0, p.firstDrawn()-f.start); t < n; t++ {
		value := trend[t] + known
		if f.Logged {
			value = math.Exp(value)
		}
		s.Trend[f.start+t-p.firstDrawn()] = report.Num(value)
	}
	latest := func(values []float64, period float64) Season {
		from := n - int(math.Round(period))
		cycle := Season{Name: p.seasonName(period), Times: p.timesOf(f.start+from, f.start+n)}
		for _, x := range values[from:n] {
			cycle.Values = append(cycle.Values, change(x))
		}
		return cycle
	}
	if f.Period > 1 {
		s.Seasons = append(s.Seasons, p.labelled(latest(season, float64(f.Period))))
	}
	if f.Long != nil {
		s.Seasons = append(s.Seasons, latest(f.Long, p.calendar.seasons.Long))
	}
	for _, e := range f.Effects {
		s.Effects = append(s.Effects, Effect{e.Name, change(e.Estimate), change(e.Estimate - 1.96*e.StdError), change(e.Estimate + 1.96*e.StdError)})
	}
	for _, t := range f.Outliers {
		if at := f.start + t - p.firstDrawn(); at >= 0 {
			s.Outliers = append(s.Outliers, at)
		}
	}
}

func (p *panel) seasonName(period float64) string {
	if name, ok := map[string]string{"day": "daily", "week": "weekly", "year": "yearly"}[p.cycleNoun(period)]; ok {
		return name
	}
	return strconv.Itoa(int(period)) + "-" + p.calendar.noun
}

// labelled names the steps of a cycle of the calendar, and starts it on Monday, in January or at midnight.
func (p *panel) labelled(s Season) Season {
	layout, ok := map[string]string{"daily": "15:04", "weekly": "Mon", "yearly": "Jan"}[s.Name]
	if !ok || p.times.Type != table.Date {
		return s
	}
	places := make([]float64, len(s.Times))
	for i, t := range s.Times {
		at := table.Time(float64(t))
		places[i] = map[string]float64{"daily": float64(at.Hour()), "weekly": float64((at.Weekday() + 6) % 7), "yearly": float64(at.Month())}[s.Name]
	}
	first := floats.MinIdx(places)
	s.Times, s.Values = slices.Concat(s.Times[first:], s.Times[:first]), slices.Concat(s.Values[first:], s.Values[:first])
	for _, t := range s.Times {
		s.Labels = append(s.Labels, table.Time(float64(t)).Format(layout))
	}
	return s
}
