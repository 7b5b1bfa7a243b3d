package forecast

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/forecast/internal/series"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// readPredictors averages each predictor by period. Where one is missing in the history, the last
// known value stands in.
func (p *panel) readPredictors(x *learn.Frame) error {
	for _, feature := range x.Features {
		carried := 0
		for _, t := range p.tracks {
			values, counts := p.perPeriod(t, feature.Values, p.n+p.horizon)
			if at := slices.Index(counts[p.n:], 0); at >= 0 {
				return p.unknownFuture(p.design.Sources(feature.Term)[0], t, p.n+at)
			}
			first := slices.IndexFunc(values, present)
			last := values[first] / float64(counts[first])
			for at, count := range counts {
				if count > 0 {
					last = values[at] / float64(count)
				} else if present(t.y[at]) {
					carried++
				}
				values[at] = last
			}
			t.predictors = append(t.predictors, series.Regressor{Name: feature.Name, Values: values})
		}
		column := p.design.Sources(feature.Term)[0]
		if carried > 0 && !slices.ContainsFunc(p.notes, func(n report.Note) bool { return n.Code == "imputed" && n.Column == column }) {
			p.note(report.Notef("imputed", column, "%q has no value in %s, so its last known value stands in.", column, p.periods(carried)))
		}
	}
	if width := len(x.Features); width > 0 && p.n-p.calendar.seasons.Short < 2*width+4 {
		return fault.Fieldf("formula", "%s are too few to learn the effect of %s. Use fewer predictors.", p.periods(p.n), report.Count(width, "column"))
	}
	return nil
}

func (p *panel) unknownFuture(column string, t *track, at int) error {
	where := p.label(at)
	if t.label != "" {
		where += " in " + t.label
	}
	return fault.Fieldf("formula", "%q has no value for %s. A predictor must be known for every %s to be forecast: add those rows with %q blank, forecast fewer periods, or leave %[1]q out.",
		column, where, p.calendar.noun, p.outcome.Name)
}

// perDay adds up a value of each day over each period. A period within one day gets that day's.
func (p *panel) perDay(value func(day float64) float64) []float64 {
	sums := make([]float64, p.n+p.horizon)
	for at := range sums {
		from, to := p.calendar.span(p.first + at)
		for day := math.Floor(from + 1e-6); day < to-1e-6; day++ {
			sums[at] += value(day)
		}
	}
	return sums
}

func weekday(day float64) time.Weekday { return table.Time(day).Weekday() }

func indicator(is bool) float64 {
	if is {
		return 1
	}
	return 0
}

func (p *panel) readCalendarEffects() error {
	dated := p.times.Type == table.Date
	if dated && p.calendar.months == 1 && p.n >= 48 {
		p.shared = p.tradingDays()
	}
	if p.Holidays == "" {
		return nil
	}
	if _, known := countries[strings.ToUpper(p.Holidays)]; !known {
		return fault.Fieldf("holidays", "There is no calendar of holidays for %q. Give a country's two-letter code, such as US, GB or DE, or mark the holidays in a column and use that as a predictor.", p.Holidays)
	}
	if !dated || p.calendar.months > 3 {
		return fault.Fieldf("holidays", "Holidays need dates that are at most a quarter apart. Leave them out.")
	}
	p.shared = append(p.shared, p.holidays()...)
	return nil
}

// tradingDays counts each month's Mondays to Saturdays, less its Sundays, since a month with five
// Saturdays sells more than one with four (Bell and Hillmer 1983).
func (p *panel) tradingDays() (all []series.Regressor) {
	for which := time.Monday; which <= time.Saturday; which++ {
		all = append(all, series.Regressor{Name: "One more " + which.String() + " and one Sunday fewer", Optional: true, Values: p.perDay(func(day float64) float64 {
			return indicator(weekday(day) == which) - indicator(weekday(day) == time.Sunday)
		})})
	}
	return all
}

// holidays gives effects that all holidays share, and for days and hours one more for each holiday.
// Those are shrunk, so a holiday that has been seen once or never is taken to be like the others.
func (p *panel) holidays() []series.Regressor {
	const shared, own = 0.01, 0.5
	from, to := table.Time(p.timeAt(0)).Year()-1, table.Time(p.timeAt(p.n+p.horizon)).Year()+1
	off := map[float64]bool{}
	var each []series.Regressor
	for _, holiday := range countries[strings.ToUpper(p.Holidays)] {
		days := map[float64]bool{}
		for y := from; y <= to; y++ {
			actual, observed := holiday.Calc(y)
			for _, t := range []time.Time{actual, observed} {
				if !t.IsZero() { // the library's dates are in the machine's zone
					day := daysOf(time.Date(t.Year(), t.Month(), t.Day(), 0, 0, 0, 0, time.UTC))
					days[day], off[day] = true, true
				}
			}
		}
		if p.calendar.length() <= 7 {
			each = append(each, series.Regressor{Name: holiday.Name + ", beyond other holidays", Penalty: own, Values: p.perDay(func(day float64) float64 { return indicator(days[day]) })})
		}
	}
	effect := func(name string, applies func(day float64) bool) series.Regressor {
		return series.Regressor{Name: name, Penalty: shared, Values: p.perDay(func(day float64) float64 { return indicator(applies(day)) })}
	}
	working := func(day float64) bool { return weekday(day) != time.Saturday && weekday(day) != time.Sunday }
	all := []series.Regressor{effect("A holiday on a weekday", func(day float64) bool { return off[day] && working(day) })}
	if p.calendar.length() <= 1 {
		all = append(all,
			effect("A holiday at a weekend", func(day float64) bool { return off[day] && !working(day) }),
			effect("The day before a holiday", func(day float64) bool { return off[day+1] && !off[day] }),
			effect("The day after a holiday", func(day float64) bool { return off[day-1] && !off[day] }))
	}
	return append(all, each...)
}

// estimated reports whether the history could tell an effect from the others.
func estimated(e series.Effect) bool { return present(e.Estimate) }
