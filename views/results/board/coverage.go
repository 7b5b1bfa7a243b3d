package board

import (
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

func hasCoverage(m *model) bool { return len(m.Coverage) > 0 }

func (s *Sheet) coverage() panel.Blocks { return panel.Blocks{s.coverageCurve(), s.intervalWidth()} }

func (s *Sheet) coverageCurve() charts.Chart {
	chart := charts.Chart{
		Title:   "Do the intervals keep their promise?",
		Reading: "A 90% prediction interval should hold the real value 90% of the time; below the diagonal, intervals are too narrow." + s.crowded(),
		X:       charts.Share("Promised coverage"), Y: charts.Share("Observed coverage"),
	}
	s.addCoverage(&chart, func(c scorecard.Coverage) report.Num { return c.Observed })
	chart.Add(charts.Diagonal("As promised", 0, 1))
	return chart
}

func (s *Sheet) intervalWidth() charts.Chart {
	chart := charts.Chart{
		Title:   "How wide the prediction intervals are",
		Reading: "This much is added to and taken from a prediction; for the same coverage, lower is better.",
		X:       charts.Share("Promised coverage"), Y: charts.Axis{Name: "Plus or minus, in units of " + s.outcome, Min: new(0.0)},
	}
	s.addCoverage(&chart, func(c scorecard.Coverage) report.Num { return c.HalfWidth })
	return chart
}

func (s *Sheet) addCoverage(chart *charts.Chart, value func(scorecard.Coverage) report.Num) {
	for _, m := range s.leading(hasCoverage) {
		nominal := charts.Each(m.Coverage, func(c scorecard.Coverage) report.Num { return report.Num(c.Nominal) })
		chart.Add(charts.Line{Name: m.Label, Colour: s.Colour(m.Name), X: nominal, Y: charts.Each(m.Coverage, value), Dots: true})
	}
}
