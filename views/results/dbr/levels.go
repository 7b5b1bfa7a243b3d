package dbr

import (
	"cmp"
	"slices"

	"github.com/foldwise/foldwise/analytics/dbr"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

// mostSideBySide is how many levels of a predictor can be named along a chart.
const mostSideBySide = 12

// ranked gives a predictor's levels from the highest expected answer to the lowest.
func ranked(e dbr.Effect) []point {
	return slices.SortedStableFunc(slices.Values(e.Points), func(a, b point) int { return cmp.Compare(b.Mean, a.Mean) })
}

// ends keeps the highest and the lowest levels of a predictor that has many.
func ends(e dbr.Effect) dbr.Effect {
	if e.Categorical && len(e.Points) > mostSideBySide {
		all := ranked(e)
		e.Points = slices.Concat(all[:mostSideBySide/2], all[len(all)-mostSideBySide/2:])
		e.Column += ", its highest and lowest levels"
	}
	return e
}

// manyLevels names the ends down the side of a chart, and lists all the levels one click away.
func manyLevels(r *dbr.Result, e dbr.Effect) panel.Blocks {
	shown := ends(e)
	chart := charts.Chart{
		Title: shown.Column, Size: charts.Wide,
		Reading: "Each dot is the average answer, and its line a 95% credible interval. Among " + report.Count(len(e.Points), "level") + ", some lie far out by chance.",
		X:       charts.Axis{Name: "Expected answer" + scoring(r)}, Y: charts.Axis{Name: e.Column, Labels: labels(shown)},
		Marks: []charts.Mark{charts.Intervals{
			Values: charts.Each(shown.Points, func(p point) report.Num { return p.Mean }),
			Lower:  charts.Each(shown.Points, func(p point) report.Num { return p.Lower }),
			Upper:  charts.Each(shown.Points, func(p point) report.Num { return p.Upper }),
		}},
	}
	list := panel.Table{Title: e.Column + ", level by level", Size: charts.Wide, Columns: panel.Columns(e.Column, "Expected answer", "95% interval")}
	for _, p := range ranked(e) {
		list.Add(panel.Text(p.Label), panel.Number(p.Mean), panel.Text(panel.Span(p.Lower, p.Upper)))
	}
	return panel.Blocks{chart, panel.Fold("List the "+report.Count(len(e.Points), "level")+" of "+e.Column, list)}
}
