package board

import (
	"slices"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

// event is the class whose curves are shown: the positive one of two, or any one against the rest.
type event struct {
	// name reads "churn = yes".
	name  string
	index int
}

func (s *Sheet) event(index int) event {
	class := s.board.Positive
	if len(s.board.Classes) > 2 {
		class = s.board.Classes[index]
	}
	return event{s.outcomeIs(class), index}
}

func (s *Sheet) outcomeIs(class string) string {
	return views.Quoted(s.outcome) + " = " + views.Quoted(class)
}

func (s *Sheet) pickEvent() (event, templ.Component) {
	classes := 0
	for _, m := range s.ranked {
		classes = max(classes, len(m.ByClass))
	}
	chosen, control := s.view.Pick("class", "Class", panel.Options(s.board.Classes[:classes]))
	return s.event(chosen), control
}

func (e event) curves(m *model) metric.Curves {
	if e.index < len(m.ByClass) {
		return m.ByClass[e.index].Curves
	}
	return m.Curves
}

func (e event) ranked(m *model) bool { return e.curves(m).ROC != nil }

func hasRanking(m *model) bool {
	return m.ROC != nil || slices.ContainsFunc(m.ByClass, func(c metric.ClassCurves) bool { return c.ROC != nil })
}

func (s *Sheet) lift() panel.Blocks {
	e, control := s.pickEvent()
	return append(panel.Blocks{control}, s.rankingCurves(e)...)
}

func (s *Sheet) rankingCurves(e event) panel.Blocks {
	if len(s.leading(e.ranked)) == 0 {
		return panel.Blocks{noCurves(e)}
	}
	return panel.Blocks{s.gain(e), s.liftCurve(e), s.roc(e), s.precisionRecall(e)}
}

// Curves overlays the leading models in every chart that can hold several.
func (s *Sheet) Curves() panel.Blocks {
	if s.board.Classes == nil {
		return panel.Blocks{s.binnedFit(), s.coverageCurve(), s.intervalWidth()}
	}
	e, control := s.pickEvent()
	return slices.Concat(panel.Blocks{control}, s.rankingCurves(e), panel.Blocks{s.calibrationCurve(e, s.leading(hasCalibration))})
}

// prevalence is the event's share of the rows that the curves describe.
func (s *Sheet) prevalence(e event) report.Num {
	for _, m := range s.leading(e.ranked) {
		roc := e.curves(m).ROC
		return report.Num(roc.Events) / report.Num(roc.Events+roc.Others)
	}
	return report.Undefined()
}

func tested(g metric.Gain) report.Num { return report.Num(g.TestedPercent) / 100 }

func fromOrigin(values []report.Num) []report.Num { return append([]report.Num{0}, values...) }

func (s *Sheet) gain(e event) charts.Chart {
	chart := charts.Chart{
		Title: "Gain: how soon the cases are found", Key: len(s.board.Classes) == 2 && (s.board.Decision == nil || !s.board.Decision.Cost.Defined()),
		Reading: "Take rows from the highest score down: the faster a line climbs through the shaded area, the sooner it finds " + e.name + "." + s.crowded() + s.whence(),
		X:       charts.Share("Share of rows taken"), Y: charts.Share("Share of cases found"),
	}
	corners := []report.Num{0, s.prevalence(e), 1}
	for _, m := range s.leading(e.ranked) {
		gain := e.curves(m).Gain
		found := charts.Each(gain, func(g metric.Gain) report.Num { return g.FoundPercent / 100 })
		chart.Add(charts.Line{Name: m.Label, Colour: s.Colour(m.Name), X: fromOrigin(charts.Each(gain, tested)), Y: fromOrigin(found)})
	}
	chart.Add(charts.Area{Name: "Between random and perfect", Colour: charts.Grey, X: corners, Lower: corners, Upper: []report.Num{0, 1, 1}})
	return chart
}

func (s *Sheet) liftCurve(e event) charts.Chart {
	chart := charts.Chart{
		Title:   "Lift: how much better than picking at random",
		Reading: "A lift of 3 at 10% means that the top tenth of scores holds three times its share of " + e.name + ".",
		X:       charts.Share("Share of rows taken"), Y: charts.Axis{Name: "Lift (times the rate among all rows)", Min: new(0.0)},
		Marks: []charts.Mark{charts.AtY(1, "Random")},
	}
	for _, m := range s.leading(e.ranked) {
		gain := e.curves(m).Gain
		lift := charts.Each(gain, func(g metric.Gain) report.Num { return g.Lift })
		chart.Add(charts.Line{Name: m.Label, Colour: s.Colour(m.Name), X: charts.Each(gain, tested), Y: lift})
	}
	return chart
}

func sensitivity(c metric.Cut) report.Num { return c.Sens }

func precision(c metric.Cut) report.Num { return c.Precision }

func thresholdNote(c metric.Cut) string { return "Threshold " + report.Figure(c.Threshold, 3) }

func (s *Sheet) roc(e event) charts.Chart {
	chart := charts.Chart{
		Title:   "ROC curve",
		Reading: "Each point is one threshold: the nearer to the top left corner, the more of " + e.name + " is found for few false alarms." + s.whence(),
		X:       charts.Share("False alarms (1 − specificity)"), Y: charts.Share("Cases found (sensitivity)"),
	}
	for _, m := range s.leading(e.ranked) {
		cuts := e.curves(m).ROC.Curve
		chart.Add(charts.Line{
			Name: m.Label, Colour: s.Colour(m.Name),
			X:     fromOrigin(charts.Each(cuts, func(c metric.Cut) report.Num { return 1 - c.Spec })),
			Y:     fromOrigin(charts.Each(cuts, sensitivity)),
			Notes: append([]string{"No row is flagged"}, charts.Each(cuts, thresholdNote)...),
		})
	}
	chart.Add(charts.Diagonal("Guessing", 0, 1))
	return chart
}

func (s *Sheet) precisionRecall(e event) charts.Chart {
	chart := charts.Chart{
		Title:   "Precision and recall",
		Reading: "As more of " + e.name + " is found, more of the flags are wrong: a line that stays high for longer is better.",
		X:       charts.Share("Cases found (recall)"), Y: charts.Share("Flags that are right (precision)"),
		Marks: []charts.Mark{charts.AtY(s.prevalence(e), "Guessing")},
	}
	for _, m := range s.leading(e.ranked) {
		cuts := e.curves(m).ROC.Curve
		chart.Add(charts.Line{
			Name: m.Label, Colour: s.Colour(m.Name),
			X: charts.Each(cuts, sensitivity), Y: charts.Each(cuts, precision), Notes: charts.Each(cuts, thresholdNote),
		})
	}
	return chart
}
