package posterior

import (
	"slices"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

func (s Sheet) fit() panel.Blocks {
	return slices.Concat(s.Fit, panel.Blocks{s.predictiveCheck(), s.coverage(), s.paretoWarning(), s.leaveOneOut()})
}

func (s Sheet) predictiveCheck() charts.Chart {
	bins := s.Posterior.PredictiveCheck.Bins
	return charts.Chart{
		Title:   "Could the model have made these data?",
		Reading: "In this predictive check, each line holds 90% of data sets simulated from the model; a bar that ends far outside its line is a feature that the model misses.",
		X:       charts.Axis{Name: s.View.Result.Shared().Outcome, Labels: charts.Each(bins, func(b mcmc.Bin) string { return b.Label })},
		Y:       charts.Axis{Name: "Share of rows", Scale: charts.Percent},
		Marks: []charts.Mark{
			charts.Bars{Name: "Observed", Colour: charts.Grey, Values: charts.Each(bins, func(b mcmc.Bin) report.Num { return b.Observed })},
			charts.Intervals{
				Name: "Simulated", Colour: charts.Ink, Range: "90% of simulations",
				Values: charts.Each(bins, func(b mcmc.Bin) report.Num { return b.Median }),
				Lower:  charts.Each(bins, func(b mcmc.Bin) report.Num { return b.Lower }),
				Upper:  charts.Each(bins, func(b mcmc.Bin) report.Num { return b.Upper }),
			},
		},
	}
}

func (s Sheet) coverage() charts.Chart {
	levels := s.Posterior.Coverage
	return charts.Chart{
		Title:   "Do the intervals keep their promise?",
		Reading: "With each row left out in turn, a 90% prediction interval should hold it 90% of the time; below the diagonal, intervals are too narrow. This is no check of the effects: a wrong model can follow the diagonal too.",
		X:       charts.Share("Promised coverage"), Y: charts.Share("Observed coverage"),
		Marks: []charts.Mark{
			charts.Diagonal("As promised", 0, 1),
			charts.Line{
				Name: "This model", Dots: true,
				X: charts.Each(levels, func(c mcmc.Coverage) report.Num { return report.Num(c.Nominal) }),
				Y: charts.Each(levels, func(c mcmc.Coverage) report.Num { return c.Observed }),
			},
		},
	}
}

func (s Sheet) paretoWarning() templ.Component {
	if s.Posterior.LOO.HighK == 0 {
		return nil
	}
	return views.Notice(views.Warn, "Pareto k is too high for "+report.Count(s.Posterior.LOO.HighK, "row")+
		", so the score below and the coverage above may flatter the model. Look for outliers, and for groups or levels with very few rows.")
}

func (s Sheet) leaveOneOut() panel.Table {
	loo := s.Posterior.LOO
	t := panel.Table{
		Title: "How well it predicts a row that it has not seen", Size: charts.Wide,
		Reading: "PSIS-LOO estimates this without refitting. The score means little alone: set it against another run on the same rows in Compare.",
		Columns: panel.Columns("Measure", "Value"),
	}
	add := func(label string, value panel.Cell, reading string) {
		t.Add(panel.Cell{Text: label, Detail: reading}, value)
	}
	score, k := panel.Number(loo.ELPD), panel.Fixed(loo.MaxK.RoundUp(2), 2)
	score.Detail = "standard error " + report.Figure(float64(loo.SE), 3)
	if loo.HighK > 0 {
		k.Badge, k.Tone = "too high", views.Warn
	}
	add("Leave-one-out score (elpd)", score, "The log predictive density, summed over rows. Higher is better.")
	add("Effective parameters", panel.Number(loo.P), "Far more than the model has means that it fits badly.")
	add("Largest Pareto k", k, "Above 0.7, the fit leans on a row too heavily for the estimate to hold.")
	add("WAIC score", panel.Number(loo.ELPDWAIC), "Another estimate of the same score, which should be close to it.")
	return t
}
