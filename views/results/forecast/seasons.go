package forecast

import (
	"github.com/foldwise/foldwise/analytics/forecast"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

func (s sheet) seasons() panel.Blocks {
	series, blocks := s.pick(false)
	history := s.history(series, len(series.Times))
	history.Colour = charts.Grey
	trend := charts.Chart{
		Title: titled("The trend", series), Reading: "The thick line is the series without its seasons and its noise.", Size: charts.Wide,
		X: s.timeAxis(), Y: charts.Axis{Name: s.Outcome},
		Marks: []charts.Mark{history, charts.Line{Name: "Trend", X: series.Times, Y: series.Trend}},
	}
	if len(series.Outliers) > 0 && !s.view.Guest {
		trend.Add(charts.Points{
			Name: "Outliers", Colour: charts.Palette(1),
			X: charts.Each(series.Outliers, func(at int) report.Num { return series.Times[at] }),
			Y: charts.Each(series.Outliers, func(at int) report.Num { return series.Values[at] }),
		})
	}
	blocks = append(blocks, trend)
	if len(series.Seasons) == 0 {
		blocks = append(blocks, views.Notice(views.Neutral, "No season was found in this series."))
	}
	for _, season := range series.Seasons {
		chart := s.season(season, series.Multiplicative)
		chart.Size = charts.Fitting(len(series.Seasons))
		blocks = append(blocks, chart)
	}
	return append(blocks, s.effects(series))
}

func (s sheet) season(season forecast.Season, relative bool) charts.Chart {
	chart := charts.Chart{
		Title: "The " + season.Name + " season", Reading: "How far above or below the trend each " + s.Period + " tends to be, in the latest cycle.",
		X: s.timeAxis(), Y: charts.Axis{Name: "Difference in " + s.Outcome},
	}
	if relative {
		chart.Y.Scale = charts.Percent
	}
	if season.Labels == nil {
		chart.Add(charts.AtY(0, ""), charts.Line{X: season.Times, Y: season.Values})
		return chart
	}
	chart.X = charts.Axis{Name: s.Time, Labels: season.Labels}
	chart.Add(charts.Bars{Values: season.Values})
	return chart
}

func (s sheet) effects(series forecast.Series) panel.Table {
	t := panel.Table{
		Title: "What the calendar and the predictors do", Size: charts.Wide,
		Reading: "The change in " + s.Outcome + " that goes with each, or with a rise of 1 in a number. It is not proof of a cause.",
		Columns: panel.Columns("Term", "Change", "95% interval"),
	}
	write := report.Num.String
	if series.Multiplicative {
		write = func(x report.Num) string { return report.Figure(100*float64(x), 3) + "%" }
	}
	for _, e := range series.Effects {
		if e.Estimate.Defined() && e.Lower.Defined() && e.Estimate != 0 {
			t.Add(panel.Text(s.view.Label(e.Term)), panel.Text(write(e.Estimate)), panel.Text(write(e.Lower)+" to "+write(e.Upper)))
		}
	}
	return t
}
