package posterior

import (
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

const listedParameters = 50

func (s Sheet) parameters() panel.Blocks {
	listed := s.withRole(Effect, Other, OfAGroup)
	from, to, pager := s.View.Page("Parameters", len(listed), listedParameters)
	t := panel.Table{
		Title: "Every parameter, with its diagnostics", Size: charts.Wide,
		Reading: "The credible interval holds the central 95% of the posterior. R-hat should be at most 1.01, and each effective sample size at least 400.",
		Columns: []panel.Column{
			{Label: "Parameter"},
			{Label: "Mean", Help: "The mean of the draws, with its Monte Carlo error: how much it would move if the chains were run again."},
			{Label: "SD", Help: "The standard deviation of the draws: how uncertain the parameter is."},
			{Label: "Median"},
			{Label: "95% interval", Help: "The central interval, and under it the shortest one that holds as much (HPD)."},
			{Label: "R-hat"},
			{Label: "Bulk size", Help: "The effective sample size for the mean and the median."},
			{Label: "Tail size", Help: "The effective sample size for the ends of the interval."},
			{Label: "Geweke z", Help: "Sets the start of the first chain against its end. One in twenty is beyond ±2 by chance."},
		},
	}
	t.Reading += s.references()
	for _, p := range listed[from:to] {
		t.Add(p.cells()...)
	}
	if s.View.Run == nil {
		return panel.Blocks{t, pager}
	}
	return panel.Blocks{download(s.View.Run.ID), t, pager}
}

func (p Parameter) cells() []panel.Cell {
	name := panel.Cell{Text: p.Label, Detail: p.Name}
	if p.SD == 0 && !p.Rhat.Defined() {
		name.Badge = "constant"
		return []panel.Cell{name, panel.Number(p.Mean), {}, {}, {}, {}, {}, {}, {}}
	}
	agreement, bulk, tail := rhat(p.Rhat), whole(p.ESSBulk), whole(p.ESSTail)
	if !p.Agrees() {
		agreement.Badge, agreement.Tone = "high", views.Warn
	}
	if !p.Enough() {
		fewer := &bulk
		if p.ESSTail < p.ESSBulk {
			fewer = &tail
		}
		fewer.Badge, fewer.Tone = "low", views.Warn
	}
	return []panel.Cell{
		name, {Text: p.Mean.String(), Detail: "± " + report.Figure(float64(p.MCSE), 2)}, panel.Number(p.SD), panel.Number(p.Median),
		{Text: panel.Span(p.Lower, p.Upper), Detail: "HPD " + panel.Span(p.HPDLower, p.HPDUpper)},
		agreement, bulk, tail, panel.Fixed(p.Geweke, 1),
	}
}

// rhat rounds up, so that a value over the limit never reads as the limit.
func rhat(x report.Num) panel.Cell {
	return panel.Fixed(x.RoundUp(3), 3)
}

func whole(x report.Num) panel.Cell {
	if !x.Defined() {
		return panel.Number(x)
	}
	return panel.Count(int(x))
}
