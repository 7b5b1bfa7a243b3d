// Package forecast shows what comes next in a series, and how well that was foreseen in the past.
//
// It is the application's wiring, not an API: its names may change in any release.
package forecast

import (
	"cmp"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/forecast"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

// sheet is a result as it is being shown.
type sheet struct {
	*forecast.Result
	view panel.View
}

// Tabs gives the tabs of a forecast result.
func Tabs(v panel.View) []panel.Tab {
	r, ok := v.Result.(*forecast.Result)
	if !ok {
		return nil
	}
	s := sheet{r, v}
	tabs := []panel.Tab{{Path: "forecast", Label: "Forecast", Blocks: s.forecast}}
	if len(r.Series) > 1 {
		tabs = append(tabs, panel.Tab{Path: "series", Label: "Each series", Blocks: s.each})
	}
	return append(tabs, panel.Tab{Path: "seasons", Label: "Trend and seasons", Blocks: s.seasons}, panel.Tab{Path: "backtests", Label: "How sure", Blocks: s.backtests})
}

// pick gives the series that the address asks for, and the control that changes it.
func (s sheet) pick(withTotal bool) (forecast.Series, panel.Blocks) {
	all := s.Series
	if withTotal && s.Total != nil {
		all = slices.Concat([]forecast.Series{*s.Total}, all)
	}
	chosen, control := s.view.Pick("series", "Series", panel.Options(charts.Each(all, func(s forecast.Series) string { return s.Label })))
	return all[chosen], panel.Blocks{control}
}

func (s sheet) timeAxis() charts.Axis {
	if strings.Contains(s.Period, "hour") {
		return charts.Axis{Name: s.Time, Scale: charts.Time}
	}
	if s.Dates {
		return charts.Axis{Name: s.Time, Scale: charts.Date}
	}
	return charts.Axis{Name: s.Time, Scale: charts.Plain}
}

func titled(title string, series forecast.Series) string {
	return strings.TrimSuffix(title+": "+series.Label, ": ")
}

// history draws the last so many values. Each stands for a row of the data, so a guest gets none.
func (s sheet) history(series forecast.Series, count int) charts.Line {
	if s.view.Guest {
		return charts.Line{}
	}
	from := max(0, len(series.Times)-count)
	return charts.Line{Name: "What happened", Colour: charts.Ink, X: series.Times[from:], Y: series.Values[from:], Thin: true}
}

func fan(name string, points []forecast.Point) charts.Line {
	return charts.Line{
		Name: name, Range: "90% interval",
		X:     charts.Each(points, func(p forecast.Point) report.Num { return p.Time }),
		Y:     charts.Each(points, func(p forecast.Point) report.Num { return p.Forecast }),
		Lower: charts.Each(points, func(p forecast.Point) report.Num { return p.Lower }),
		Upper: charts.Each(points, func(p forecast.Point) report.Num { return p.Upper }),
	}
}

func (s sheet) fanChart(title string, series forecast.Series, history int) charts.Chart {
	return charts.Chart{
		Title: title, X: s.timeAxis(), Y: charts.Axis{Name: s.Outcome},
		Marks: []charts.Mark{s.history(series, history), fan("Forecast", series.Forecast)},
	}
}

func (s sheet) forecast() panel.Blocks {
	const mostListed = 60
	series, blocks := s.pick(true)
	chart := s.fanChart(titled("What comes next", series), series, max(60, 3*s.Horizon))
	chart.Reading = "Nine values in ten should fall inside the shaded range."
	chart.Size, chart.Key = charts.Wide, true
	t := panel.Table{Title: "The forecasts", Size: charts.Wide, Columns: panel.Columns(s.Time, "Forecast", "90% range, from", "To")}
	if s.Horizon > mostListed {
		t.Reading = "These are the first " + report.Integer(mostListed) + ". The download has all."
	}
	for _, p := range series.Forecast[:min(s.Horizon, mostListed)] {
		t.Add(panel.Text(p.Label), panel.Number(p.Forecast), panel.Number(p.Lower), panel.Number(p.Upper))
	}
	return append(blocks, chart, t)
}

func (s sheet) each() (blocks panel.Blocks) {
	sentence := "Each has its own scale."
	if s.Total != nil {
		sentence += " Their forecasts add up to the total."
	}
	if s.SeriesCount > len(s.Series) {
		sentence += " These are the largest " + report.Integer(len(s.Series)) + " of " + report.Integer(s.SeriesCount) + ", and the download has all."
	}
	blocks = append(blocks, panel.Heading("Each series", sentence))
	for _, series := range s.Series {
		chart := s.fanChart(cmp.Or(series.Label, s.Outcome), series, max(24, 3*s.Horizon))
		chart.Size = charts.Fitting(len(s.Series))
		blocks = append(blocks, chart)
	}
	return blocks
}
