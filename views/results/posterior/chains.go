package posterior

import (
	"slices"
	"strconv"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

func (s Sheet) chains() panel.Blocks {
	plots, c := s.plotted(), s.Posterior.Convergence
	if len(plots) == 0 {
		return panel.Blocks{s.agreement()}
	}
	if worst := slices.IndexFunc(plots, func(p plotted) bool { return p.Name == c.Worst }); worst > 0 && !c.Agree {
		plots = slices.Concat(plots[worst:worst+1], plots[:worst], plots[worst+1:])
	}
	chosen, control := s.View.Pick("parameter", "Parameter", charts.Each(plots, plotted.option))
	p := plots[chosen]
	return panel.Blocks{s.agreement(), control, p.trace(c.Draws), p.autocorrelation(), p.density()}
}

func (s Sheet) agreement() templ.Component {
	c := s.Posterior.Convergence
	ran := report.Count(c.Chains, "chain") + " of " + report.Count(c.Draws, "draw")
	switch {
	case !c.Agree:
		return views.Notice(views.Warn, "The chains have not settled on one answer in "+ran+". Look for one that runs apart from the others, drifts or sticks.")
	case !c.Enough:
		return views.Notice(views.Warn, c.Caution())
	}
	return views.Notice(views.Good, "The chains agree. With "+ran+", the largest R-hat is "+rhat(c.MaxRhat).Text+
		", and each parameter's draws are worth at least "+report.Integer(int(c.MinESS))+" independent ones.")
}

func (p plotted) trace(draws int) charts.Chart {
	chart := charts.Chart{
		Title:   "Trace of each chain: " + p.Label,
		Reading: "Chains that agree overlap in one level, fuzzy band; here R-hat is " + rhat(p.Rhat).Text + ".",
		X:       charts.Axis{Name: "Draw", Max: new(float64(draws)), Scale: charts.Whole}, Y: p.axis(), Size: charts.Wide,
	}
	step := report.Num(p.plot.TraceStep)
	if step > 1 {
		chart.X.Name += " (one in " + report.Integer(p.plot.TraceStep) + " is shown)"
	}
	for i, trace := range p.plot.Trace {
		at := charts.Each(charts.Sequence(0, len(trace)), func(k report.Num) report.Num { return 1 + k*step })
		chart.Add(charts.Line{Name: "Chain " + strconv.Itoa(i+1), Colour: charts.Palette(i), X: at, Y: trace, Thin: true})
	}
	return chart
}

func (p plotted) autocorrelation() charts.Chart {
	lags := p.plot.Autocorrelation
	return charts.Chart{
		Title:   "How quickly the chains forget",
		Reading: "The sooner the autocorrelation falls to zero, the more each draw is worth; the effective sample size is " + whole(p.ESSBulk).Text + ".",
		X:       charts.Axis{Name: "Draws apart", Scale: charts.Whole}, Y: charts.Axis{Name: "Autocorrelation", Max: new(1.0)},
		Marks: []charts.Mark{charts.AtY(0, ""), charts.Line{X: charts.Sequence(0, len(lags)), Y: lags, Dots: true, Fill: true}},
	}
}
