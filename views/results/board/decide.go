package board

import (
	"context"
	"math"
	"slices"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

func (s *Sheet) decidable(m *model) bool { return len(s.board.Classes) == 2 && m.ROC != nil }

// decide shows what the run's decision gives, and then the tool that tries others. The slider moves the
// marker of the chart straight after it.
func (s *Sheet) decide() panel.Blocks {
	m, control := s.pick(s.decidable)
	return panel.Blocks{
		control, s.worth(m), s.costCurve(m), s.decisions(),
		panel.Heading("Where to draw the line", "A "+s.board.RowNoun()+" is flagged as "+s.event(0).name+
			" when its score is at or above the threshold. A lower one finds more cases and raises more false alarms."),
		slider(s, m), s.tradeOff(m),
	}
}

func noCurves(e event) templ.Component {
	return views.Empty("No curves to draw", "They need scores, both for rows with "+e.name+" and for rows without.")
}

func thresholdOf(c metric.Cut) report.Num { return report.Num(c.Threshold) }

// worth sets the decision beside the two that need no model.
func (s *Sheet) worth(m *model) charts.Chart {
	d := m.Decision
	if d == nil || !d.Cost.Defined() {
		return charts.Chart{}
	}
	return charts.Chart{
		Title: "What the decision is worth", Key: true,
		Reading: "The cost of mistakes on " + s.heldOut(m) + ", where a missed case costs " + amount(d.Rule.Costs.Missed) + " and a false alarm " + amount(d.Rule.Costs.FalseAlarm) + "; shorter is better.",
		X:       charts.Axis{Name: "Cost per " + s.board.RowNoun()},
		Y:       charts.Axis{Name: "Policy", Labels: []string{"Flag none", "Flag all", "Flag by the model"}},
		Marks: []charts.Mark{charts.Bars{
			Values:  []report.Num{d.CostFlaggingNone, d.CostFlaggingAll, d.Cost},
			Colours: []charts.Colour{charts.Grey, charts.Grey, s.Colour(m.Name)},
		}},
	}
}

func amount(x float64) string {
	if x == math.Trunc(x) {
		return report.Figure(x, 1)
	}
	return report.Figure(x, 3)
}

func (s *Sheet) costCurve(m *model) charts.Chart {
	if m.Decision == nil || m.Decision.Rule.Costs == nil {
		return charts.Chart{}
	}
	roc := m.ROC
	cost := func(c metric.Cut) report.Num {
		return m.Decision.Rule.Costs.PerRow(roc.Events-c.TP, c.FP, roc.Events+roc.Others)
	}
	return charts.Chart{
		Title:   "Cost at each threshold",
		Reading: "A flat bottom means that the exact threshold matters little. The very lowest point is partly luck, so the decision does not chase it.",
		X:       charts.Axis{Name: "Threshold (score)", Scale: charts.Percent}, Y: charts.Axis{Name: "Cost per " + s.board.RowNoun(), Min: new(0.0)},
		Marks: []charts.Mark{
			charts.Line{Name: m.Label, Colour: s.Colour(m.Name), X: charts.Each(roc.Curve, thresholdOf), Y: charts.Each(roc.Curve, cost)},
			charts.AtX(report.Num(m.Decision.Threshold), "The decision"),
		},
	}
}

func share(part, whole int) panel.Cell {
	return panel.Text(report.Percent(float64(part) / float64(whole)))
}

func (s *Sheet) decisions() panel.Table {
	t := panel.Table{
		Title: "The decision, model by model", Size: charts.Wide,
		Reading: "Each model has its own threshold, judged on rows that did not choose it.",
		Columns: panel.Columns("Model", "Threshold", "Flagged", "Cases found", "Flags that are right", "Missed", "False alarms"),
	}
	if s.saved() > 0 {
		t.Reading = "Every model uses the threshold that was saved after the run."
	}
	costed := s.board.Decision != nil && s.board.Decision.Rule.Costs != nil
	if costed {
		t.Columns = append(t.Columns, panel.Column{Label: "Cost per " + s.board.RowNoun()},
			panel.Column{Label: "Saving", Help: "Against the best that can be done without a model, with its 95% interval."})
	}
	for _, m := range where(s.contenders(), func(m *model) bool { return m.Decision != nil }) {
		d := m.Decision
		row := []panel.Cell{
			{Text: m.Label, Colour: s.Colour(m.Name), Strong: m.Name == s.board.BestModel}, panel.Text(report.Figure(d.Threshold, 3)),
			share(d.TP+d.FP, d.Rows()), share(d.TP, d.TP+d.FN), share(d.TP, d.TP+d.FP), panel.Count(d.FN), panel.Count(d.FP),
		}
		if costed {
			row = append(row, panel.Number(d.Cost), panel.Estimate(d.Saving, d.SavingLower, d.SavingUpper))
		}
		t.Add(row...)
	}
	return t
}

func (s *Sheet) tradeOff(m *model) charts.Chart {
	cuts := m.ROC.Curve
	at := charts.Each(cuts, thresholdOf)
	return charts.Chart{
		Title:   "What each threshold gives",
		Reading: "As the threshold of " + m.Label + " rises, fewer cases are found and more of the flags are right.",
		X:       charts.Axis{Name: "Threshold (score)"}, Y: charts.Share("Share"),
		Marks: []charts.Mark{
			charts.Line{Name: "Cases found", Colour: s.Colour(m.Name), X: at, Y: charts.Each(cuts, sensitivity)},
			charts.Line{Name: "Flags that are right", Colour: s.Colour(m.Name), X: at, Y: charts.Each(cuts, precision), Dashed: true},
			charts.Line{Name: "Others left alone", Colour: charts.Grey, X: at, Y: charts.Each(cuts, func(c metric.Cut) report.Num { return c.Spec })},
		},
	}
}

// saved is the threshold that was saved after the run, or 0.
func (s *Sheet) saved() float64 {
	if s.view.Run == nil {
		return 0
	}
	return s.view.Run.Threshold
}

// firstStop is the slider's stop for a model's threshold, or else for one half. Stops count from the
// lowest threshold, and the last flags nothing.
func firstStop(m *model) int {
	wanted := 0.5
	if m.Decision != nil {
		wanted = m.Decision.Threshold
	}
	return len(where(m.ROC.Curve, func(cut metric.Cut) bool { return cut.Threshold < wanted }))
}

// typedRule is a rule as its boxes show it. The capacity is a percentage.
type typedRule struct{ missed, falseAlarm, capacity string }

func (s *Sheet) typedRule() (typed typedRule) {
	if s.board.Decision == nil {
		return typed
	}
	rule := s.board.Decision.Rule
	if rule.Costs != nil {
		typed.missed, typed.falseAlarm = table.FormatNumber(rule.Costs.Missed), table.FormatNumber(rule.Costs.FalseAlarm)
	}
	if rule.Capacity != nil {
		typed.capacity = table.FormatNumber(math.Round(1e8**rule.Capacity) / 1e6)
	}
	return typed
}

// maySave holds only for the model that predicts, since another's scores are on another scale.
func (s *Sheet) maySave(ctx context.Context, m *model) bool {
	run := s.view.Run
	return run != nil && run.HasModel && m.Name == s.board.BestModel && db.UserFrom(ctx).CanChange(run.OwnerID)
}

// mayDecide reports whether the reader can repeat the run with a rule.
func (s *Sheet) mayDecide(ctx context.Context) bool {
	run := s.view.Run
	if run == nil || run.VersionID == 0 || !db.UserFrom(ctx).CanCreate() {
		return false
	}
	spec, err := analytics.ParseSpec(run.Spec)
	_, decides := spec.(scorecard.Used)
	return err == nil && decides
}

func (s *Sheet) otherClass() string {
	return s.board.Classes[1-slices.Index(s.board.Classes, s.board.Positive)]
}
