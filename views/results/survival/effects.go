package survival

import (
	"cmp"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/survival"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

const mostDrawn = 30

func hasCoefficients(m survival.Model) bool { return len(m.Coefficients) > 0 }

func modelOption(m survival.Model) views.Option { return views.Option{Value: m.Method, Label: m.Label} }

func (s sheet) effects() panel.Blocks {
	blocks := panel.Blocks{s.importance()}
	linear := slices.DeleteFunc(slices.Clone(s.Models), func(m survival.Model) bool { return !hasCoefficients(m) })
	if len(linear) == 0 {
		return blocks
	}
	chosen, control := s.view.Pick("model", "Hazard ratios from", charts.Each(linear, modelOption))
	m := linear[chosen]
	return append(blocks, s.ratioChart(m), control, s.ratioTable(m), s.proportionality(m))
}

func (s sheet) importance() charts.Chart {
	type importance = survival.Importance
	return charts.Chart{
		Key:     true,
		Title:   "What the best model cannot do without",
		Reading: "Permutation importance: how far its Brier score on held-out rows worsens when a column is shuffled.",
		X:       charts.Axis{Name: "Rise in the integrated Brier score"},
		Y:       charts.Axis{Name: "Column", Labels: charts.Each(s.Importance, func(i importance) string { return s.view.Label(i.Term) })},
		Marks: []charts.Mark{charts.Bars{
			Values: charts.Each(s.Importance, func(i importance) report.Num { return i.Estimate }),
			Lower:  charts.Each(s.Importance, func(i importance) report.Num { return i.Lower }),
			Upper:  charts.Each(s.Importance, func(i importance) report.Num { return i.Upper }),
		}},
	}
}

func exp(x report.Num) report.Num { return report.Num(math.Exp(float64(x))) }

func (s sheet) ratioChart(m survival.Model) charts.Chart {
	type coefficient = survival.Coefficient
	shown := slices.DeleteFunc(slices.Clone(m.Coefficients), func(c coefficient) bool { return !c.HazardRatio.Defined() })
	if len(shown) > mostDrawn {
		slices.SortStableFunc(shown, func(a, b coefficient) int { return cmp.Compare(a.P, b.P) })
		shown = shown[:mostDrawn]
	}
	return charts.Chart{
		Title:   "Hazard ratios of the " + m.Label,
		Reading: "Right of 1, the event tends to come sooner. For a number, the ratio is for a rise of 1.",
		X:       charts.Axis{Name: "Hazard ratio", Scale: charts.Log},
		Y:       charts.Axis{Name: "Term", Labels: charts.Each(shown, func(c coefficient) string { return s.view.Label(c.Term) })},
		Marks: []charts.Mark{charts.AtX(1, ""), charts.Intervals{
			Values: charts.Each(shown, func(c coefficient) report.Num { return c.HazardRatio }),
			Lower:  charts.Each(shown, func(c coefficient) report.Num { return exp(c.Lower) }),
			Upper:  charts.Each(shown, func(c coefficient) report.Num { return exp(c.Upper) }),
		}},
	}
}

func (s sheet) ratioTable(m survival.Model) panel.Table {
	t := panel.Table{
		Title: "Coefficients of the " + m.Label, Size: charts.Wide,
		Reading: "Each holds the other columns fixed. It shows what goes with the event, and not what causes it.",
		Columns: panel.Columns("Term", "Hazard ratio", "Coefficient", "Standard error", "p-value"),
	}
	terms := charts.Each(m.Coefficients, func(c survival.Coefficient) string { return c.Term })
	for _, c := range m.Coefficients {
		t.Add(s.view.TermCell(c.Term, terms), panel.Estimate(c.HazardRatio, exp(c.Lower), exp(c.Upper)), panel.Number(c.Estimate), panel.Number(c.StdError), panel.P(c.P))
	}
	return t
}

func (s sheet) proportionality(m survival.Model) panel.Table {
	t := panel.Table{
		Title: "Are the hazards proportional?", Size: charts.Wide,
		Reading: "A Cox regression takes each effect to be the same early and late. A small p-value says that it is not.",
		Columns: panel.Columns("Term", "Chi-squared", "df", "p-value"),
	}
	for _, test := range m.Proportionality {
		t.Add(panel.Text(cmp.Or(s.view.Label(test.Term), "All together")), panel.Number(test.ChiSquared), panel.Count(test.DF), panel.P(test.P))
	}
	return t
}
