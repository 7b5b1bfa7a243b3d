// Package prepare shows what a prepare run did to a table.
//
// It is the application's wiring, not an API: its names may change in any release.
package prepare

import (
	"maps"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/prepare"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

// Tabs gives the tabs of a prepare result.
func Tabs(v panel.View) []panel.Tab {
	r, ok := v.Result.(*prepare.Result)
	if !ok {
		return nil
	}
	tabs := []panel.Tab{{Path: "changes", Label: "What changed", Blocks: func() panel.Blocks {
		return panel.Blocks{sizes(r), classes(r), removed(r), powers(r), variance(r), variation(r)}
	}}}
	if len(r.Shapes) > 0 {
		tabs = append(tabs, panel.Tab{Path: "shapes", Label: "Before and after", Blocks: func() panel.Blocks { return shapes(r) }})
	}
	return tabs
}

func sizes(r *prepare.Result) panel.Table {
	t := panel.Table{Title: "The table", Columns: panel.Columns("Count", "Before", "After")}
	t.Add(panel.Text("Rows"), panel.Count(r.Before.Rows), panel.Count(r.After.Rows))
	t.Add(panel.Text("Columns"), panel.Count(r.Before.Columns), panel.Count(r.After.Columns))
	t.Add(panel.Text("Missing values"), panel.Count(r.Before.Gaps), panel.Count(r.After.Gaps))
	if split := r.Split; split != nil {
		t.Add(panel.Cell{Text: "Training rows", Detail: "marked in " + split.Column}, panel.Cell{}, panel.Count(split.Train))
		t.Add(panel.Text("Test rows"), panel.Cell{}, panel.Count(split.Test))
	}
	return t
}

func removed(r *prepare.Result) panel.Table {
	t := panel.Table{Title: "Columns that were removed", Columns: []panel.Column{{Label: "Why"}, {Label: "Columns", Words: true}}}
	add := func(why, step string, columns []string) {
		if len(columns) > 0 {
			t.Add(panel.Cell{Text: why, Detail: step}, panel.Text(listed(charts.Each(columns, r.Categories.Label))))
		}
	}
	add("Only one value", "zv", r.Removed.ZV)
	add("Nearly always the same value", "nzv", r.Removed.NZV)
	add("Closely correlated with another", "corr", r.Removed.Corr)
	add("A combination of others", "lincomb", r.Removed.Lincomb)
	return t
}

// listed names a category once for all of its levels: "town: Bath, Hull; age".
func listed(labels []string) string {
	const most = 200
	var list strings.Builder
	previous := ""
	for i, label := range labels[:min(len(labels), most)] {
		category, level, isLevel := strings.Cut(label, ": ")
		switch {
		case isLevel && category == previous:
			label = ", " + level
		case i > 0:
			label = "; " + label
		}
		list.WriteString(label)
		previous = category
	}
	if len(labels) > most {
		list.WriteString("; and " + report.Integer(len(labels)-most) + " more")
	}
	return list.String()
}

const mostVaried = 30

func variation(r *prepare.Result) panel.Table {
	t := panel.Table{
		Title: "How near each column is to constant", Size: charts.Wide,
		Reading: "A column is removed if its commonest value far outnumbers the next, and it also has few different values.",
		Columns: []panel.Column{
			{Label: "Column"},
			{Label: "Frequency ratio", Help: "The rows that have the commonest value, for each row that has the next commonest."},
			{Label: "Different values", Help: "Their number, as a share of the rows."},
		},
	}
	if len(r.Variation) > mostVaried {
		t.Reading += " These are the nearest " + report.Integer(mostVaried) + " of " + report.Integer(len(r.Variation)) + "."
	}
	for _, v := range r.Variation[:min(len(r.Variation), mostVaried)] {
		name, ratio := panel.Text(r.Categories.Label(v.Column)), panel.Fixed(v.FreqRatio, 1)
		if v.Removed {
			name.Badge, name.Tone = "Removed", views.Warn
		}
		if !v.FreqRatio.Defined() {
			ratio = panel.Text("Constant")
		}
		t.Add(name, ratio, panel.Text(report.Figure(v.PercentUnique, 2)+"%"))
	}
	return t
}

func powers(r *prepare.Result) panel.Table {
	t := panel.Table{
		Title: "Transformations", Reading: "Lambda is the power that made a column most nearly bell-shaped. For Box-Cox and Yeo-Johnson, 1 changes nothing and 0 is a logarithm.",
		Columns: panel.Columns("Column", "Lambda"),
	}
	for _, name := range slices.Sorted(maps.Keys(r.Lambdas)) {
		t.Add(panel.Text(name), panel.Number(r.Lambdas[name]))
	}
	return t
}

func classes(r *prepare.Result) charts.Chart {
	return charts.Chart{
		Title: "Rows in each class", Reading: "Balancing makes the bars of the new table equally long.",
		X: charts.Axis{Name: "Rows", Scale: charts.Whole},
		Y: charts.Axis{Name: r.Outcome, Labels: charts.Each(r.Classes, func(c prepare.ClassCount) string { return c.Label })},
		Marks: []charts.Mark{
			charts.Bars{Name: "Before", Colour: charts.Grey, Values: charts.Each(r.Classes, func(c prepare.ClassCount) report.Num { return report.Num(c.Before) })},
			charts.Bars{Name: "After", Values: charts.Each(r.Classes, func(c prepare.ClassCount) report.Num { return report.Num(c.After) })},
		},
	}
}

func variance(r *prepare.Result) charts.Chart {
	numbers := charts.Sequence(1, len(r.Variance))
	chart := charts.Chart{
		Title: "Variance held by the principal components", Reading: "Where the upper line flattens, further components add little.",
		X: charts.Axis{Name: "Component", Scale: charts.Whole}, Y: charts.Share("Share of the variance"),
		Marks: []charts.Mark{
			charts.Line{Name: "With those before it", X: numbers, Y: charts.Each(r.Variance, func(c prepare.Component) report.Num { return c.Cumulative }), Dots: true},
			charts.Line{Name: "Alone", Colour: charts.Grey, X: numbers, Y: charts.Each(r.Variance, func(c prepare.Component) report.Num { return c.Share }), Dots: true},
		},
	}
	if r.Components != nil {
		chart.Add(charts.AtX(report.Num(*r.Components), report.Integer(*r.Components)+" kept"))
	}
	return chart
}

func shapes(r *prepare.Result) (blocks panel.Blocks) {
	histogram := func(column, when, reading string, colour charts.Colour, h prepare.Histogram) charts.Chart {
		if h.Low == h.High {
			h.Low, h.High = h.Low-0.5, h.High+0.5
		}
		return charts.Chart{
			Title: column + ", " + when, Reading: reading, X: charts.Axis{Name: column}, Y: charts.Axis{Name: "Rows", Scale: charts.Whole},
			Marks: []charts.Mark{charts.Histogram{Colour: colour, Min: h.Low, Max: h.High, Heights: charts.Nums(h.Counts)}},
		}
	}
	for _, s := range r.Shapes {
		blocks = append(blocks,
			histogram(s.Column, "before", "How its values were spread in the old table.", charts.Grey, s.Before),
			histogram(s.Column, "after", "How they are spread in the new one, on their new scale.", charts.Accent, s.After))
	}
	return blocks
}
