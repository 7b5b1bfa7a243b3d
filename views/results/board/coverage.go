package board

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

func hasCoverage(m *model) bool { return len(m.Coverage) > 0 }

func hasFifths(m *model) bool { return len(m.Fifths) > 0 }

func (s *Sheet) coverage() panel.Blocks {
	blocks := panel.Blocks{s.coverageCurve(), s.intervalWidth()}
	if !slices.ContainsFunc(s.ranked, hasFifths) {
		return blocks
	}
	m, control := s.pick(hasFifths)
	sentence := "The errors of " + m.Label + " are about the same size for every row, so all its intervals have one width."
	if m.IntervalsAdapt {
		sentence = "The errors of " + m.Label + " are larger for some rows than for others, so each row has an interval of its own width."
	}
	return append(blocks, panel.Heading("From the lowest predictions to the highest", sentence), control, s.coverageByFifth(m), s.fifthsTable(m))
}

var fifthNames = []string{"Lowest", "Second", "Middle", "Fourth", "Highest"}

func (s *Sheet) coverageByFifth(m *model) charts.Chart {
	return charts.Chart{
		Title:   "Coverage in each fifth",
		Reading: "The 90% intervals should hold 90% of the real values in every fifth; upright lines are 95% intervals for that share.",
		X:       charts.Axis{Name: "Fifth of the rows, by predicted " + s.outcome, Labels: fifthNames},
		Y:       charts.Axis{Name: "Observed coverage", Scale: charts.Percent, Max: new(1.0)},
		Marks: []charts.Mark{
			charts.Intervals{
				Colour: s.Colour(m.Name), Values: charts.Each(m.Fifths, func(f scorecard.Fifth) report.Num { return f.Observed }),
				Lower: charts.Each(m.Fifths, func(f scorecard.Fifth) report.Num { return f.Lower }),
				Upper: charts.Each(m.Fifths, func(f scorecard.Fifth) report.Num { return f.Upper }),
			},
			charts.AtY(0.9, "Promised"), charts.Reach{Y: []report.Num{0.7}},
		},
	}
}

func (s *Sheet) fifthsTable(m *model) panel.Table {
	t := panel.Table{Title: "The 90% intervals, by fifth", Columns: panel.Columns("Fifth", "Rows", "Plus or minus", "Covered")}
	for i, f := range first(m.Fifths, len(fifthNames)) {
		name := panel.Text(fifthNames[i])
		if !s.view.Guest { // each end is one row's prediction
			name.Detail = panel.Span(f.From, f.To)
		}
		t.Add(name, panel.Count(f.Rows), panel.Number(f.HalfWidth), panel.Text(report.Percent(float64(f.Observed))))
	}
	return t
}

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
		Reading: "Half the width of an interval, on average; for the same coverage, lower is better.",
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
