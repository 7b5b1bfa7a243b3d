package match

import (
	"fmt"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/match"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

// population words an estimand.
func population(estimand string) string {
	switch estimand {
	case "ATE":
		return "everyone"
	case "ATO":
		return "those who could have gone either way"
	}
	return "all the treated"
}

func (s *sheet) subgroups() panel.Blocks {
	overall, method := s.Effect.Weighted, "Overall, weighted"
	if s.Effect.DoublyRobust != nil {
		overall, method = s.Effect.DoublyRobust, "Overall, doubly robust"
	}
	each := func(value func(match.Subgroup) report.Num) []report.Num {
		return charts.Each(s.Subgroups, func(g match.Subgroup) report.Num { return s.inUnits(value(g)) })
	}
	name := func(g match.Subgroup) string { return g.Column + ": " + g.Level }
	chart := charts.Chart{
		Title: "The effect in each subgroup", Size: charts.Wide,
		Reading: "Judge by the test below: one interval may cross zero and another not, though the effects are alike.",
		X:       charts.Axis{Name: s.effectName()}, Y: charts.Axis{Name: "Subgroup", Labels: charts.Each(s.Subgroups, name)},
		Marks: []charts.Mark{charts.AtX(0, "No effect"), charts.AtX(s.inUnits(overall.Estimate), method), charts.Intervals{
			Values: each(func(g match.Subgroup) report.Num { return g.Estimate }),
			Lower:  each(func(g match.Subgroup) report.Num { return g.Lower }),
			Upper:  each(func(g match.Subgroup) report.Num { return g.Upper }),
		}},
	}
	tests := panel.Table{
		Title: "Do the subgroups differ?", Columns: panel.Columns("Column", "χ²", "Degrees of freedom", "p"),
		Reading: "A small p says that the effect differs between a column's subgroups. Among many columns, one in twenty is under 0.05 by chance.",
	}
	for _, t := range s.SubgroupTests {
		tests.Add(panel.Text(t.Column), panel.Fixed(t.Statistic, 2), panel.Count(t.DF), panel.P(t.P))
	}
	list := panel.Table{
		Title: "Subgroup by subgroup", Columns: panel.Columns("Subgroup", "Effect", "Treated", "Controls"),
		Reading: "The effect on " + population(s.Effect.Estimand) + " within it. It takes ten treated rows and ten controls.",
	}
	for _, g := range s.Subgroups {
		list.Add(panel.Text(name(g)), panel.Estimate(s.inUnits(g.Estimate), s.inUnits(g.Lower), s.inUnits(g.Upper)), panel.Count(g.Rows.Treated), panel.Count(g.Rows.Control))
	}
	return panel.Blocks{s.picker, chart, tests, list}
}

func (s *sheet) sensitivity() templ.Component {
	found := s.Effect.Sensitivity
	if found == nil {
		return nil
	}
	t := panel.Table{
		Title: "How strong would a missing cause have to be?", Size: charts.Wide, Columns: panel.Columns("Measure", "Strength"),
		Reading: "No method can adjust for a cause that is not in the table. The larger these are, the less likely it is that one explains the effect.",
	}
	add := func(name string, strength report.Num, meaning, atOne string) {
		if !strength.Defined() {
			return
		}
		if strength > 1 {
			atOne = fmt.Sprintf(meaning, report.Figure(float64(strength), 3))
		}
		t.Add(panel.Cell{Text: name, Detail: atOne}, panel.Fixed(strength, 2))
	}
	add("E-value of the estimate", found.EValue, "To explain the whole effect, it would have to make both the treatment and such an outcome %s times as likely.", "There is no effect to explain.")
	add("E-value of the interval", found.EValueLimit, "To bring the interval to zero, it would have to make both %s times as likely.", "The interval already holds zero.")
	add("Rosenbaum's Γ", found.Gamma, "The matched pairs show an effect unless it gave one row of a pair %s times the other's odds of treatment.", "A rank test on the matched pairs shows no clear effect, even with no missing cause.")
	return t
}

func (s *sheet) weightedBalance() templ.Component {
	if s.Effect == nil || s.Effect.Weighted == nil {
		return nil
	}
	weighted, robust := s.Effect.Weighted, s.Effect.DoublyRobust
	t := panel.Table{
		Title: "Balance under the weights", Size: charts.Wide, Columns: panel.Columns("Covariate", "Before", "Weighted"),
		Reading: fmt.Sprintf("Standardised differences. Weighted, the %s treated rows count as %s and the %s controls as %s.",
			report.Integer(s.Available.Treated), report.Integer(int(weighted.Effective.Treated+0.5)), report.Integer(s.Available.Control), report.Integer(int(weighted.Effective.Control+0.5))),
	}
	if robust != nil {
		t.Columns = append(t.Columns, panel.Column{Label: "Doubly robust", Help: "Under its cross-fitted weights, before its model of the outcome adjusts for what is left."})
	}
	for j, b := range weighted.Balance[:min(len(weighted.Balance), mostListed)] {
		cells := []panel.Cell{panel.Text(s.view.Label(b.Term)), panel.Fixed(s.Balance[j].Before.SMD, 3), panel.Fixed(b.SMD, 3)}
		if max(b.SMD, -b.SMD) > match.Balanced {
			cells[0].Badge, cells[0].Tone = "Over 0.1", views.Warn
		}
		if robust != nil {
			cells = append(cells, panel.Fixed(robust.Balance[j].SMD, 3))
		}
		t.Add(cells...)
	}
	return t
}
