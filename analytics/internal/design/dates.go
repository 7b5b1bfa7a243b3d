package design

import (
	"fmt"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// rowsPerLevel is how many rows each level of a date's part must have on average to be worth a
// coefficient.
const rowsPerLevel = 10

// datePart is a cycle in the calendar.
type datePart struct {
	levels []string
	code   func(days float64) int
	// span is the days that the data must cover for the cycle to be told from a trend.
	span float64
}

var calendar = map[string]datePart{
	"month": {strings.Fields("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"),
		func(days float64) int { return int(table.Time(days).Month()) - 1 }, 1.5 * 365},
	"weekday": {strings.Fields("Mon Tue Wed Thu Fri Sat Sun"),
		func(days float64) int { return (int(table.Time(days).Weekday()) + 6) % 7 }, 13},
	"hour": {hours(), func(days float64) int { return table.Time(days).Hour() }, 1.5},
}

func hours() []string {
	levels := make([]string, 24)
	for h := range levels {
		levels[h] = fmt.Sprintf("%02d", h)
	}
	return levels
}

func (p datePart) of(dates []float64) *table.Column { return CategoryOf(dates, p.levels, p.code) }

func (p datePart) useful(dates []float64) bool {
	levels := len(WithoutEmptyLevels(p.of(dates)).Levels)
	return levels > 1 && len(dates) >= rowsPerLevel*levels && slices.Max(dates)-slices.Min(dates) >= p.span
}

// addDateParts follows each date that is a term of its own with the cycles that the data can
// support. It returns those that the formula itself removes.
func (b *builder) addDateParts(terms *formula.Terms) (refused []string) {
	mentioned, kept := map[string]bool{}, map[string]bool{}
	for _, e := range terms.Variables {
		mentioned[e.String()] = true
	}
	for _, t := range terms.Terms {
		if len(t) == 1 {
			kept[terms.Variables[t[0]].String()] = true
		}
	}
	var extended [][]int
	for _, t := range terms.Terms {
		extended = append(extended, t)
		e := terms.Variables[t[0]]
		if len(t) > 1 || e.Kind != formula.Column || b.columns[e.Name].Type != table.Date {
			continue
		}
		dates := stats.Present(b.columns[e.Name].Numbers)
		var cycles []string
		for _, name := range []string{"month", "weekday", "hour"} {
			part := &formula.Expr{Kind: formula.Call, Name: name, Args: []*formula.Expr{e}, At: e.At}
			switch text := part.String(); {
			case kept[text]:
			case mentioned[text]:
				refused = append(refused, text)
			case !b.options.TrendOnly && calendar[name].useful(dates):
				extended = append(extended, []int{len(terms.Variables)})
				terms.Variables = append(terms.Variables, part)
				cycles = append(cycles, name)
			}
		}
		also := ""
		if cycles != nil {
			also = ", along with its " + report.List(cycles, len(cycles))
		}
		b.notes = append(b.notes, report.Notef("date", e.Name, "%q is a date. Its trend over time is used, as a count of days%s.", e.Name, also))
	}
	terms.Terms = extended
	return refused
}
