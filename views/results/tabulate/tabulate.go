// Package tabulate shows a [tabulate.Result]: shares and means by group.
//
// It is the application's wiring, not an API: its names may change in any release.
package tabulate

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/tabulate"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

// leastShared keeps a group of a few people from a guest.
const leastShared = 5

type group = tabulate.Group

// Tabs gives the tabs of a set of tables.
func Tabs(v panel.View) []panel.Tab {
	r, ok := v.Result.(*tabulate.Result)
	if !ok || len(r.Tables) == 0 {
		return nil
	}
	tabs := []panel.Tab{{Path: "tables", Label: "Tables", Blocks: func() panel.Blocks { return oneTable(v, r) }}}
	if len(r.Tables) > 1 {
		tabs = append(tabs, panel.Tab{Path: "columns", Label: "All columns", Blocks: func() panel.Blocks { return overview(r) }})
	}
	return tabs
}

func oneTable(v panel.View, r *tabulate.Result) panel.Blocks {
	chosen, control := v.PickEach("column", "Column", panel.Options(charts.Each(r.Tables, func(t tabulate.Table) string { return t.Column })))
	t := r.Tables[chosen]
	groups := slices.DeleteFunc(append([]group{t.All}, t.Groups...), func(g group) bool { return v.Guest && g.Rows < leastShared })
	blocks := panel.Blocks{control}
	if len(groups) <= len(t.Groups) {
		blocks = append(blocks, views.Notice(views.Neutral, "Groups of fewer than "+report.Count(leastShared, "row")+" are left out of a shared link."))
	}
	if v.Guest && t.All.Mean != nil { // the levels of a number would show its extremes
		t.Levels, t.Ordered = nil, false
	}
	title, labels := t.Column, charts.Each(groups, func(g group) string { return g.Label })
	if r.By != "" {
		title += ", by " + r.By
	}
	switch {
	case t.Ordered:
		blocks = append(blocks, diverging(title, t.Levels, charts.Axis{Name: r.By, Labels: labels}, groups))
	case t.Levels != nil:
		blocks = append(blocks, shares(title, t.Levels, groups))
	}
	if t.All.Mean != nil {
		blocks = append(blocks, means(t.Column, charts.Axis{Name: r.By, Labels: labels}, groups))
	}
	return append(blocks, figures(r, t, groups))
}

func estimate(i tabulate.Interval) report.Num { return i.Estimate }
func lower(i tabulate.Interval) report.Num    { return i.Lower }
func upper(i tabulate.Interval) report.Num    { return i.Upper }

func diverging(title string, levels []string, side charts.Axis, groups []group) charts.Chart {
	return charts.Chart{
		Title: title, Size: charts.Wide,
		Reading: "Lower answers run to the left and higher ones to the right, the strongest outermost; a middle answer straddles zero.",
		X:       charts.Axis{Name: "Share of the answers", Scale: charts.Percent}, Y: side,
		Marks: []charts.Mark{
			charts.DivergingBars{Levels: levels, Shares: charts.Each(groups, func(g group) []report.Num { return charts.Each(g.Shares, estimate) })},
			charts.AtX(0, ""),
		},
	}
}

func shares(title string, levels []string, groups []group) charts.Chart {
	chart := charts.Chart{
		Title: title, Size: charts.Wide, Reading: "Each bar is an answer's share of its group, with a 95% interval.",
		X: charts.Axis{Name: "Share of the answers", Scale: charts.Percent}, Y: charts.Axis{Labels: levels},
	}
	if len(groups) > charts.Distinct+1 {
		groups, chart.Reading = groups[:1], chart.Reading+" There are too many groups to draw: see the table."
	}
	for i, g := range groups {
		colour := charts.Grey
		if i > 0 || len(groups) == 1 {
			colour = charts.Palette(max(0, i-1))
		}
		chart.Add(charts.Bars{Name: g.Label, Colour: colour, Values: charts.Each(g.Shares, estimate), Lower: charts.Each(g.Shares, lower), Upper: charts.Each(g.Shares, upper)})
	}
	return chart
}

func means(column string, side charts.Axis, groups []group) charts.Chart {
	all := charts.Each(groups, func(g group) tabulate.Interval { return *g.Mean })
	return charts.Chart{
		Title: "The mean of " + column, Size: charts.Wide, Reading: "Each dot is a mean, and its line a 95% interval.",
		X: charts.Axis{Name: column}, Y: side,
		Marks: []charts.Mark{charts.Intervals{Values: charts.Each(all, estimate), Lower: charts.Each(all, lower), Upper: charts.Each(all, upper)}},
	}
}

func figures(r *tabulate.Result, t tabulate.Table, groups []group) panel.Table {
	out := panel.Table{Title: "The figures for " + t.Column, Size: charts.Wide, Columns: panel.Columns(append([]string{"Group", "Rows"}, t.Levels...)...), Reading: "Under each is its 95% interval."}
	if r.Weighted {
		out.Reading = "The figures are weighted, and the rows are not. " + out.Reading
	}
	if t.Test != nil {
		out.Reading += " For the test that the groups are alike, p is " + panel.P(t.Test.P).Text + "."
	}
	if t.All.Mean != nil {
		out.Columns = append(out.Columns, panel.Column{Label: "Mean"})
	}
	percent := func(x report.Num) string { return panel.Fixed(100*x, 1).Text }
	for _, g := range groups {
		cells := []panel.Cell{panel.Text(g.Label), panel.Count(g.Rows)}
		for _, share := range g.Shares[:len(t.Levels)] {
			cell := panel.Text(percent(share.Estimate) + "%")
			if share.Lower.Defined() {
				cell.Detail = percent(share.Lower) + " to " + percent(share.Upper)
			}
			cells = append(cells, cell)
		}
		if g.Mean != nil {
			cells = append(cells, panel.Estimate(g.Mean.Estimate, g.Mean.Lower, g.Mean.Upper))
		}
		out.Add(cells...)
	}
	return out
}

// overview draws the worded ratings that share a scale together, and lists the tests.
func overview(r *tabulate.Result) (blocks panel.Blocks) {
	ratings := slices.DeleteFunc(slices.Clone(r.Tables), func(t tabulate.Table) bool { return !t.Ordered })
	for len(ratings) > 0 {
		levels := ratings[0].Levels
		var names []string
		var groups []group
		ratings = slices.DeleteFunc(ratings, func(t tabulate.Table) bool {
			if !slices.Equal(t.Levels, levels) {
				return false
			}
			names, groups = append(names, t.Column), append(groups, t.All)
			return true
		})
		if len(names) > 1 {
			blocks = append(blocks, diverging("From "+levels[0]+" to "+levels[len(levels)-1], levels, charts.Axis{Labels: names}, groups))
		}
	}
	list := panel.Table{Title: "Column by column", Size: charts.Wide, Columns: panel.Columns("Column", "Rows with an answer"), Reading: "The Tables tab has each one's figures."}
	if r.By != "" {
		list.Columns = append(list.Columns, panel.Column{Label: "p", Help: "For the test that the groups are alike."})
		list.Reading = "A small p says that the groups of " + r.By + " differ. Among many columns, one in twenty is under 0.05 by chance."
	}
	for _, t := range r.Tables {
		cells := []panel.Cell{panel.Text(t.Column), panel.Count(t.All.Rows), {}}
		if t.Test != nil {
			cells[2] = panel.P(t.Test.P)
		}
		list.Add(cells[:len(list.Columns)]...)
	}
	return append(blocks, list)
}
