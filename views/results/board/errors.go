package board

import (
	"math"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

const mostConfused = 30

func hasErrors(m *model) bool { return m.Confusion != nil || m.Residuals != nil }

func (s *Sheet) errors() panel.Blocks {
	m, control := s.pick(hasErrors)
	switch {
	case m.Confusion != nil:
		return panel.Blocks{control, s.confusion(m), s.agreement(m), s.classRates(m), s.resampledConfusion(m)}
	case s.view.Guest:
		return panel.Blocks{control, s.residualHistogram(m), views.Notice(views.Neutral, "Charts of single rows are left out of a shared link.")}
	}
	return panel.Blocks{control, s.observedAgainstPredicted(m), s.residuals(m), s.residualHistogram(m)}
}

// sampled says which rows the dots stand for.
func (s *Sheet) sampled(m *model) string {
	all := 0
	for _, count := range m.Residuals.Counts {
		all += count
	}
	if shown := len(m.Points.Observed); shown < all {
		return "Each dot is one of " + report.Count(shown, "row") + " drawn at random from " + s.heldOut(m)
	}
	return "Each dot is one row, from " + s.heldOut(m)
}

func (s *Sheet) observedAgainstPredicted(m *model) charts.Chart {
	if m.Points == nil || len(m.Points.Observed) == 0 {
		return charts.Chart{}
	}
	p := m.Points
	return charts.Chart{
		Title: "Observed against predicted", Key: true,
		Reading: s.sampled(m) + "; the closer to the diagonal, the better it was predicted.",
		X:       charts.Axis{Name: "Predicted " + s.outcome}, Y: charts.Axis{Name: "Observed " + s.outcome},
		Marks: []charts.Mark{
			charts.Points{Name: m.Label, Colour: s.Colour(m.Name), X: p.Predicted, Y: p.Observed},
			charts.Diagonal("Perfect prediction", slices.Min(p.Observed), slices.Max(p.Observed)),
		},
	}
}

func (s *Sheet) residuals(m *model) charts.Chart {
	return charts.Chart{
		Title:   "Residuals against predicted",
		Reading: "An even band around zero is good; a curve means a missed pattern, and a funnel means that errors grow with the prediction." + s.whence(),
		X:       charts.Axis{Name: "Predicted " + s.outcome}, Y: charts.Axis{Name: "Observed − predicted " + s.outcome},
		Marks: []charts.Mark{
			charts.Points{Name: m.Label, Colour: s.Colour(m.Name), X: m.Points.Predicted, Y: minus(m.Points.Observed, m.Points.Predicted)},
			charts.AtY(0, ""),
		},
	}
}

func minus(a, b []report.Num) []report.Num {
	differences := make([]report.Num, min(len(a), len(b)))
	for i := range differences {
		differences[i] = a[i] - b[i]
	}
	return differences
}

func (s *Sheet) residualHistogram(m *model) charts.Chart {
	h := m.Residuals
	return charts.Chart{
		Title:   "How large the errors are",
		Reading: "A narrow heap centred on zero is good; rows to the right were predicted too low." + s.whence(),
		X:       charts.Axis{Name: "Observed − predicted " + s.outcome}, Y: charts.Axis{Name: "Rows", Scale: charts.Whole},
		Marks: []charts.Mark{
			charts.Histogram{Name: m.Label, Colour: s.Colour(m.Name), Min: report.Num(h.Min), Max: report.Num(h.Max), Heights: charts.Nums(h.Counts)},
			charts.AtX(0, ""),
		},
	}
}

func (s *Sheet) confusion(m *model) charts.Chart {
	at := ""
	if m.Decision != nil {
		at = ", at the decision's threshold"
	}
	chart := s.matrix("Confusion matrix", "Counts for "+m.Label+" on "+s.heldOut(m)+at+": the diagonal is right, and every other cell is a mistake.",
		"Rows", charts.Each(m.Confusion.Table, charts.Nums))
	chart.Key = len(s.board.Classes) > 2
	return chart
}

// resampledConfusion is left out where it would only repeat the counts, as when each row is held out once.
func (s *Sheet) resampledConfusion(m *model) charts.Chart {
	if m.ResampledConfusion == nil {
		return charts.Chart{}
	}
	counts, total := slices.Concat(charts.Each(m.Confusion.Table, charts.Nums)...), report.Num(0)
	for _, count := range counts {
		total += count
	}
	if slices.EqualFunc(counts, slices.Concat(m.ResampledConfusion...), func(count report.Num, percent float64) bool {
		return math.Abs(float64(100*count/total)-percent) < 1e-6
	}) {
		return charts.Chart{}
	}
	return s.matrix("Confusion over all resamples", "Each cell is a percentage of every held-out prediction that was made in resampling.",
		"Per cent", charts.Each(m.ResampledConfusion, charts.Nums))
}

func (s *Sheet) matrix(title, reading, measure string, cells [][]report.Num) charts.Chart {
	classes := first(s.board.Classes, mostConfused)
	chart := charts.Chart{
		Title: title, Reading: reading + topOf(len(classes), len(s.board.Classes), "class"),
		X: charts.Axis{Name: "Observed " + s.outcome, Labels: classes}, Y: charts.Axis{Name: "Predicted " + s.outcome, Labels: classes},
	}
	chart.Add(charts.HeatMap{Measure: measure, Values: charts.Each(first(cells, mostConfused), func(row []report.Num) []report.Num { return first(row, mostConfused) })})
	if len(classes) > 8 {
		chart.Size = charts.Wide
	}
	return chart
}

func (s *Sheet) agreement(m *model) panel.Table {
	c := m.Confusion
	t := panel.Table{
		Title: "How often it is right", Columns: panel.Columns("Statistic", "Value"),
		Reading: "These figures are for " + s.heldOut(m) + ". Unlike the headline, they take the rows to be independent and this model to be the only one tried.",
	}
	add := func(label, help string, value panel.Cell) { t.Add(panel.Cell{Text: label, Help: help}, value) }
	add("Accuracy", "The share of rows whose class is predicted correctly, with its exact 95% interval.", panel.Estimate(c.Accuracy, c.AccuracyLower, c.AccuracyUpper))
	add("No-information rate", "The accuracy of always answering with the commonest class.", panel.Number(c.NoInformationRate))
	add("p-value, accuracy above that rate", "How often luck alone would beat the no-information rate by this much.", panel.P(c.AccuracyP))
	add("Kappa", "Accuracy beyond what chance agreement gives: 0 is chance and 1 is perfect.", panel.Number(c.Kappa))
	add("p-value, McNemar's test", "A small value means that mistakes run more in one direction than in the other.", panel.P(c.McNemarP))
	return t
}

func (s *Sheet) classRates(m *model) panel.Table {
	t := panel.Table{
		Title: "Class by class", Reading: "Each class is judged against all the others together.", Size: charts.Wide,
		Columns: append(panel.Columns("Class", "Sensitivity", "Specificity", "Precision", "Negative predictive value", "F1 score", "Balanced accuracy", "Prevalence"),
			panel.Column{Label: "Detection rate", Help: "The share of all rows that are in the class and were predicted to be."},
			panel.Column{Label: "Detection prevalence", Help: "The share of all rows that were predicted to be in the class."}),
	}
	classes := m.Confusion.ByClass
	if classes == nil {
		t.Title, t.Reading = "Finding "+s.event(0).name, ""
		classes = []metric.ClassRates{{Class: s.board.Positive, Rates: m.Confusion.Rates}}
	}
	t.Reading = strings.TrimSpace(t.Reading + " These figures are for " + s.heldOut(m) + ".")
	for _, c := range classes {
		rates := []report.Num{c.Sens, c.Spec, c.PPV, c.NPV, c.F1, c.BalancedAccuracy, c.Prevalence, c.DetectionRate, c.DetectionPrevalence}
		t.Add(append([]panel.Cell{panel.Text(c.Class)}, charts.Each(rates, panel.Number)...)...)
	}
	return t
}
