package match

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/match"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

func (s *sheet) overlap() panel.Blocks {
	blocks := append(panel.Blocks{s.picker}, beforeAndAfter(s.Propensity.Overlap, "Rows can be matched only where the two groups overlap.")...)
	if len(s.Distributions) > 0 {
		chosen, picker := s.view.Pick("covariate", "Covariate", panel.Options(charts.Each(s.Distributions, func(d match.Distribution) string { return d.Term })))
		blocks = append(blocks, panel.Heading("Each covariate by group", ""), picker)
		blocks = append(blocks, beforeAndAfter(s.Distributions[chosen], "Where the two shapes differ, the groups were not alike.")...)
	}
	return append(blocks, panel.Fold("The propensity model", s.coefficients()))
}

// beforeAndAfter draws both on one scale, with each group's bars adding up to 100%.
func beforeAndAfter(d match.Distribution, reading string) panel.Blocks {
	treatedBefore, controlBefore := shares(d.Before)
	treatedAfter, controlAfter := shares(d.After)
	top := slices.Max(slices.Concat(treatedBefore, controlBefore, treatedAfter, controlAfter, []report.Num{0}))
	draw := func(when, reading string, treated, control []report.Num) charts.Chart {
		c := charts.Chart{
			Title: d.Term + ", " + when + " matching", Reading: reading,
			X: charts.Axis{Name: d.Term, Labels: d.Labels}, Y: charts.Axis{Name: "Share of the group", Scale: charts.Percent},
		}
		c.Add(bars(d, "Controls", controlColour, control), bars(d, "Treated", treatedColour, treated), charts.Reach{Y: []report.Num{top}})
		return c
	}
	return panel.Blocks{
		draw("before", reading, treatedBefore, controlBefore),
		draw("after", "After a good match the two groups have the same shape.", treatedAfter, controlAfter),
	}
}

func bars(d match.Distribution, name string, colour charts.Colour, heights []report.Num) charts.Mark {
	if len(d.Edges) == 0 {
		return charts.Bars{Name: name, Colour: colour, Values: heights}
	}
	return charts.Histogram{Name: name, Colour: colour, Min: report.Num(d.Edges[0]), Max: report.Num(d.Edges[len(d.Edges)-1]), Heights: heights}
}

func shares(counts []match.Sizes) (treated, control []report.Num) {
	var total match.Sizes
	for _, c := range counts {
		total.Treated, total.Control = total.Treated+c.Treated, total.Control+c.Control
	}
	return charts.Each(counts, func(c match.Sizes) report.Num { return report.Num(c.Treated) / report.Num(max(1, total.Treated)) }),
		charts.Each(counts, func(c match.Sizes) report.Num { return report.Num(c.Control) / report.Num(max(1, total.Control)) })
}

func (s *sheet) coefficients() panel.Table {
	t := panel.Table{
		Title: "Who was treated", Size: charts.Wide, Columns: panel.Columns("Term", "Log odds", "Standard error"),
		Reading: "A positive coefficient makes treatment likelier; a dash marks a term with no estimate of its own.",
	}
	all := s.Propensity.Coefficients
	if len(all) > mostListed {
		t.Title += ": the first " + report.Count(mostListed, "term")
	}
	names := charts.Each(all, func(c match.Coefficient) string { return c.Term })
	for _, c := range all[:min(len(all), mostListed)] {
		t.Add(s.view.TermCell(c.Term, names), panel.Number(c.Estimate), panel.Number(c.StdError))
	}
	return t
}
