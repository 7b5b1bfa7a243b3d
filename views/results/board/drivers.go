package board

import (
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

const mostDrivers = 10

// drivers summarises the contributions that Predict gives as reasons.
func (s *Sheet) drivers(m *model) charts.Chart {
	if m.Drivers == nil {
		return charts.Chart{}
	}
	shown, scale := first(m.Drivers.Columns, mostDrivers), report.Num(1)
	unit, higher := "Mean effect on predicted "+s.outcome, "the prediction"
	if s.board.Classes != nil {
		unit, higher, scale = "Mean effect on the chance, in percentage points", "the chance of "+s.event(0).name, 100
	}
	reading := "How far each column typically moves a prediction, in " + report.Count(m.Drivers.Rows, "row") + "."
	if len(s.board.Classes) <= 2 {
		reading += " In brackets is what raises " + higher + "."
	}
	return charts.Chart{
		Title: "What drives the predictions", Key: true, Reading: reading,
		X: charts.Axis{Name: unit}, Y: charts.Axis{Name: "Column", Labels: charts.Each(shown, driverLabel)},
		Marks: []charts.Mark{charts.Bars{
			Colour: s.Colour(m.Name), Values: charts.Each(shown, func(d scorecard.Driver) report.Num { return scale * d.Size }),
			Notes: charts.Each(shown, func(d scorecard.Driver) string {
				return "In nine rows of ten, from " + report.Figure(float64(scale*d.Low), 3) + " to " + report.Figure(float64(scale*d.High), 3)
			}),
		}},
	}
}

func driverLabel(d scorecard.Driver) string {
	switch {
	case d.Direction == "up":
		return d.Column + " (higher)"
	case d.Direction == "down":
		return d.Column + " (lower)"
	case d.Highest != "":
		return d.Column + " (" + d.Highest + ")"
	}
	return d.Column
}

func (s *Sheet) interactions(m *model) panel.Table {
	t := panel.Table{
		Title:   "Columns that work together",
		Reading: "In these pairs, what one column does to the prediction depends on the other. Only the six main drivers are paired.",
		Columns: []panel.Column{{Label: "Pair"}, {Label: "Strength", Help: "The spread of their joint effect, beyond their separate ones, as a share of the spread of the predictions."}},
	}
	if m.Drivers != nil {
		for _, p := range m.Drivers.Pairs {
			t.Add(panel.Text(views.Quoted(p.A)+" and "+views.Quoted(p.B)), panel.Text(report.Percent(float64(p.Strength))))
		}
	}
	return t
}
