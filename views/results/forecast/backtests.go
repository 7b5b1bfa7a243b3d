package forecast

import (
	"github.com/foldwise/foldwise/analytics/forecast"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

func (s sheet) backtests() panel.Blocks {
	series, blocks := s.pick(true)
	chart := charts.Chart{
		Title: titled("Backtests", series), Size: charts.Wide, Key: true, X: s.timeAxis(), Y: charts.Axis{Name: s.Outcome},
		Reading: "Each stretch was forecast from the values before it alone, so it shows how far off the forecast may be.",
	}
	tested := 0
	for _, points := range series.Backtests {
		chart.Add(fan("Forecast at the time", points))
		tested += len(points)
	}
	chart.Add(s.history(series, tested+2*s.Horizon))
	return append(blocks, chart, s.leaderboard(), s.byHorizon(), s.coverage())
}

func (s sheet) errorName() string {
	if s.Metric == "rmse" {
		return "Root mean squared error"
	}
	return "Mean absolute error"
}

// colour gives the forecast that is used the accent, and the baseline grey.
func (s sheet) colour(i int) charts.Colour {
	if i == len(s.Models)-1 {
		return charts.Grey
	}
	return charts.Palette(i)
}

func percent(x report.Num) string {
	if !x.Defined() {
		return ""
	}
	return report.Percent(float64(x))
}

func (s sheet) leaderboard() panel.Table {
	t := panel.Table{
		Title: "How each method did", Size: charts.Wide,
		Reading: "These are the errors of forecasts from " + report.Count(s.Origins, "earlier date") + ". The first row is the forecast that is given, and the last is the baseline.",
		Columns: append(panel.Columns("Method", s.errorName()),
			panel.Column{Label: "Beside the baseline's", Help: "Its error as a share of the baseline's, with a 95% interval. Less is better."},
			panel.Column{Label: "Weight", Help: "Its share in the combination."}),
	}
	for i, m := range s.Models {
		relative := panel.Text(percent(m.Relative))
		if m.Upper.Defined() && m.Lower < m.Upper {
			relative.Detail = percent(m.Lower) + " to " + percent(m.Upper)
		}
		t.Add(panel.Cell{Text: m.Label, Detail: m.Detail, Colour: s.colour(i), Strong: i == 0}, panel.Number(m.Error), relative, panel.Text(percent(m.Weight)))
	}
	return t
}

func (s sheet) aheadAxis() charts.Axis {
	return charts.Axis{Name: "Number of " + s.Period + "s ahead", Scale: charts.Whole, Min: new(1.0)}
}

func (s sheet) byHorizon() charts.Chart {
	chart := charts.Chart{
		Title: "Error by horizon", Reading: "Errors usually grow as a forecast looks further ahead. It helps where it lies below the dashed baseline.",
		X: s.aheadAxis(), Y: charts.Axis{Name: s.errorName(), Min: new(0.0)},
	}
	last := len(s.Models) - 1
	for i, m := range []forecast.Model{s.Models[0], s.Models[last]} {
		chart.Add(charts.Line{Name: m.Label, Colour: s.colour(i * last), X: charts.Sequence(1, len(m.ByHorizon)), Y: m.ByHorizon, Dashed: i > 0})
	}
	return chart
}

func (s sheet) coverage() charts.Chart {
	return charts.Chart{
		Title: "Did the ranges hold?", Reading: "The share of past values that fell inside their range, where the dashed line is the aim. With few backtests, each point is rough.",
		X: s.aheadAxis(), Y: charts.Share("Inside the range"),
		Marks: []charts.Mark{charts.AtY(0.9, ""), charts.Line{X: charts.Sequence(1, len(s.CoverageByHorizon)), Y: s.CoverageByHorizon, Dots: s.Horizon <= 60}},
	}
}
