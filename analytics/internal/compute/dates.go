package compute

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/table"
)

const millisecondsPerDay = 24 * 60 * 60 * 1000

func daysOf(t time.Time) float64 { return float64(t.UnixMilli()) / millisecondsPerDay }

// ParseDate reads an ISO date, with or without a time of day. It gives NaN for anything else.
func ParseDate(text string) float64 {
	text = strings.Replace(strings.TrimSpace(text), " ", "T", 1)
	for _, layout := range []string{time.DateOnly, "2006-01-02T15:04:05.999", "2006-01-02T15:04"} {
		if t, err := time.Parse(layout, text); err == nil {
			return daysOf(t)
		}
	}
	return math.NaN()
}

// cycle is a part of a date that repeats.
type cycle struct {
	levels []string
	code   func(time.Time) int
}

var cycles = map[string]cycle{
	"month":   {strings.Fields("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"), func(t time.Time) int { return int(t.Month()) - 1 }},
	"weekday": {strings.Fields("Mon Tue Wed Thu Fri Sat Sun"), daysSinceMonday},
	"hour":    {hours(), time.Time.Hour},
}

func daysSinceMonday(t time.Time) int { return (int(t.Weekday()) + 6) % 7 }

func hours() []string {
	levels := make([]string, 24)
	for h := range levels {
		levels[h] = fmt.Sprintf("%02d", h)
	}
	return levels
}

// Cycle gives the month, weekday or hour of each date, as a category in the calendar's order.
func Cycle(name string, dates []float64) *table.Column {
	part := cycles[name]
	return &table.Column{Type: table.Category, Levels: part.levels, Codes: each(dates, func(days float64) int32 {
		if math.IsNaN(days) {
			return -1
		}
		return int32(part.code(table.Time(days)))
	})}
}

var dateNumbers = map[string]func(time.Time) int{
	"year":    time.Time.Year,
	"quarter": func(t time.Time) int { return (int(t.Month()) + 2) / 3 },
	"day":     time.Time.Day,
}

// periodStarts give the start of the period that holds a time. A week starts on Monday, as in ISO 8601.
var periodStarts = map[string]func(time.Time) time.Time{
	"hour":    func(t time.Time) time.Time { return t.Truncate(time.Hour) },
	"day":     func(t time.Time) time.Time { return t.Truncate(24 * time.Hour) },
	"week":    func(t time.Time) time.Time { return t.Truncate(24*time.Hour).AddDate(0, 0, -daysSinceMonday(t)) },
	"month":   func(t time.Time) time.Time { return firstOf(t.Year(), t.Month()) },
	"quarter": func(t time.Time) time.Time { return firstOf(t.Year(), t.Month()-(t.Month()-1)%3) },
	"year":    func(t time.Time) time.Time { return firstOf(t.Year(), time.January) },
}

func firstOf(year int, month time.Month) time.Time {
	return time.Date(year, month, 1, 0, 0, 0, 0, time.UTC)
}

// dates computes an argument that must be dates, or one date in quotes.
func (ev *evaluator) dates(call, arg *formula.Expr) (*value, error) {
	v, err := ev.value(arg)
	switch {
	case err != nil, v.kind == date:
		return v, err
	case arg.Kind == formula.Label:
		return v.comparableWith(date, arg)
	}
	return nil, fault.Invalidf("%s() needs a date, and %q holds %s.", call.Name, arg.Label(), v.kind)
}

func (ev *evaluator) datePart(e *formula.Expr) (*value, error) {
	v, err := ev.dates(e, e.Arg("x"))
	if err != nil {
		return nil, err
	}
	if part := dateNumbers[e.Name]; part != nil {
		return ev.apply(v, func(days float64) float64 { return float64(part(table.Time(days))) }), nil
	}
	if e.Name != "floor_date" {
		out := valueOf(Cycle(e.Name, v.numbers))
		out.constant = v.constant
		return out, nil
	}
	start := periodStarts[e.Arg("unit").Name]
	if start == nil {
		return nil, fault.Invalidf(`The unit of floor_date() must be "hour", "day", "week", "month", "quarter" or "year".`)
	}
	out := ev.apply(v, func(days float64) float64 { return daysOf(start(table.Time(days))) })
	out.kind = date
	return out, nil
}

// UnitMilliseconds gives the length of each unit of difftime(). A year is 365.25 days.
var UnitMilliseconds = map[string]float64{
	"secs": 1000, "mins": 60 * 1000, "hours": 60 * 60 * 1000,
	"days": millisecondsPerDay, "weeks": 7 * millisecondsPerDay, "years": 365.25 * millisecondsPerDay,
}

func (ev *evaluator) dateDifference(e *formula.Expr) (*value, error) {
	unit := UnitMilliseconds["days"]
	if units := e.Arg("units"); units != nil {
		if unit = UnitMilliseconds[units.Name]; unit == 0 {
			return nil, fault.Invalidf(`The units of difftime() must be "secs", "mins", "hours", "days", "weeks" or "years".`)
		}
	}
	end, err := ev.dates(e, e.Arg("time1"))
	if err != nil {
		return nil, err
	}
	start, err := ev.dates(e, e.Arg("time2"))
	if err != nil {
		return nil, err
	}
	// Rounding to the millisecond makes a whole number of hours come out whole.
	return ev.apply(ev.operate("-", end, start), func(days float64) float64 { return math.Round(days*millisecondsPerDay) / unit }), nil
}
