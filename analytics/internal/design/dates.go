package design

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/compute"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// rowsPerLevel is how many rows each level of a date's part must have on average to be worth a
// coefficient.
const rowsPerLevel = 10

// cycleSpan is the days that the data must cover for a cycle in the calendar to be told from a trend.
var cycleSpan = map[string]float64{"month": 1.5 * 365, "weekday": 13, "hour": 1.5}

// usefulCycle reports whether the dates, none of them missing, can support a coefficient for each level.
func usefulCycle(name string, dates []float64) bool {
	levels := len(WithoutEmptyLevels(compute.Cycle(name, dates)).Levels)
	return levels > 1 && len(dates) >= rowsPerLevel*levels && slices.Max(dates)-slices.Min(dates) >= cycleSpan[name]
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
			case !b.options.TrendOnly && usefulCycle(name, dates):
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
